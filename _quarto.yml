# The book. `srlit book` runs a copy of these pages and renders it with Quarto or smalldocs.
project:
  type: book
  output-dir: _book

book:
  title: srlit
  search: true
  page-navigation: true
  sidebar:
    collapse-level: 1
  chapters:
    - index.qmd
    - part: "Counting fish"
      chapters:
        - nbs/100_stocks.ipynb
        - nbs/140_public_data.ipynb
        - nbs/150_cycles.ipynb
    - part: "Curves"
      chapters:
        - nbs/200_curves.ipynb
        - nbs/210_best_fits.ipynb
        - nbs/220_reference_points.ipynb
        - nbs/230_simulation.ipynb
    - part: "Bayesian inference"
      chapters:
        - nbs/300_priors.ipynb
        - nbs/305_likelihood.ipynb
        - nbs/310_posterior.ipynb
    - part: "Looking back"
      chapters:
        - nbs/830_mixed_stocks.ipynb
    - part: "Reference"
      chapters:
        - pages/api.qmd
    - part: "Appendix: foundations"
      chapters:
        - nbs/a10_errors.ipynb
        - nbs/a20_charts.ipynb
        - nbs/a30_pages.ipynb
        - nbs/a40_scores.ipynb
        - nbs/a60_downloads.ipynb
        - nbs/a61_tidying.ipynb
        - nbs/a70_output.ipynb
        - nbs/a72_text.ipynb
        - nbs/a74_report_style.ipynb
        - nbs/a75_html.ipynb
    - part: "Appendix: reports and commands"
      chapters:
        - nbs/z50_cli.ipynb
    - part: "Appendix: making the book"
      chapters:
        - nbs/z70_book_tables.ipynb
        - nbs/z71_book_cells.ipynb
        - nbs/z72_book_running.ipynb
        - nbs/z73_book_figures.ipynb
        - nbs/z74_book_pages.ipynb
        - nbs/z75_book_reference.ipynb
        - nbs/z76_book_contents.ipynb
        - nbs/z77_book_rendering.ipynb
        - nbs/z78_book_building.ipynb
        - nbs/z79_book_command.ipynb

lang: en-GB
from: markdown+lists_without_preceding_blankline-citations

format:
  html:
    # The build adds pages/book.css and pages/book.js to every page.
    theme: default
    toc: true
    toc-depth: 2
    number-sections: false
    html-table-processing: none
