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
        - nbs/110_broods.ipynb
        - nbs/120_runs.ipynb
        - nbs/130_reading.ipynb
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
        - nbs/320_conjugate.ipynb
        - nbs/330_wood.ipynb
        - nbs/340_grid.ipynb
    - part: "Sampling and comparing models"
      chapters:
        - nbs/400_sir.ipynb
        - nbs/410_sampler.ipynb
        - nbs/420_evidence.ipynb
        - nbs/430_environment.ipynb
        - nbs/440_forecasts.ipynb
    - part: "Decisions"
      chapters:
        - nbs/500_trees.ipynb
        - nbs/510_policies.ipynb
        - nbs/515_futures.ipynb
        - nbs/520_projection.ipynb
        - nbs/530_decisions.ipynb
        - nbs/540_risk.ipynb
        - nbs/550_grout.ipynb
        - nbs/560_wrong_model.ipynb
        - nbs/570_bounds.ipynb
    - part: "Rebuilding"
      chapters:
        - nbs/600_rebuilding.ipynb
        - nbs/605_predator_pit.ipynb
        - nbs/610_schedules.ipynb
    - part: "Rockfish: learning from other stocks"
      chapters:
        - nbs/700_per_recruit.ipynb
        - nbs/705_growth.ipynb
        - nbs/710_rockfish.ipynb
        - nbs/720_hierarchy.ipynb
        - nbs/730_shrinkage.ipynb
        - nbs/735_hierarchy_checks.ipynb
        - nbs/740_marginals.ipynb
        - nbs/750_chains.ipynb
        - nbs/760_predictive.ipynb
        - nbs/765_meta.ipynb
        - nbs/770_equilibrium.ipynb
        - nbs/775_risk.ipynb
        - nbs/780_spr_advice.ipynb
        - nbs/785_meta_files.ipynb
        - nbs/790_dorn.ipynb
    - part: "Lakes: a goal from habitat"
      chapters:
        - nbs/800_lakes.ipynb
        - nbs/803_lake_calibration.ipynb
        - nbs/806_lake_defaults.ipynb
        - nbs/810_lake_goals.ipynb
        - nbs/815_lake_priors.ipynb
        - nbs/820_lake_files.ipynb
        - nbs/825_bodtker.ipynb
    - part: "Looking back"
      chapters:
        - nbs/830_mixed_stocks.ipynb
        - nbs/833_fisheries.ipynb
        - nbs/835_fraser.ipynb
        - nbs/838_replay.ipynb
        - nbs/841_economics.ipynb
        - nbs/843_estimating_costs.ipynb
        - nbs/846_omniscient.ipynb
        - nbs/849_hindsight.ipynb
        - nbs/852_real_time.ipynb
        - nbs/855_gains.ipynb
        - nbs/858_marsden.ipynb
    - part: "Change and learning"
      chapters:
        - nbs/860_drift.ipynb
        - nbs/864_spawner_error.ipynb
        - nbs/867_time_series_bias.ipynb
        - nbs/870_partial_evpi.ipynb
        - nbs/874_rehearsal.ipynb
        - nbs/878_experiments.ipynb
        - nbs/882_telling_apart.ipynb
        - nbs/886_adaptive.ipynb
        - nbs/890_year_by_year.ipynb
        - nbs/895_weak_stocks.ipynb
    - part: "In practice"
      chapters:
        - nbs/900_goals.ipynb
        - nbs/910_profiles.ipynb
        - nbs/920_status.ipynb
        - nbs/930_checks.ipynb
        - nbs/940_sensitivity.ipynb
        - nbs/950_your_own_stock.ipynb
    - part: "The evidence"
      chapters:
        - nbs/980_calibration.ipynb
        - nbs/985_speed.ipynb
        - nbs/990_scorecard.ipynb
    - part: "Reference"
      chapters:
        - pages/glossary.qmd
        - pages/teaching.qmd
        - pages/references.qmd
        - pages/api.qmd
    - part: "Appendix: foundations"
      chapters:
        - nbs/a10_errors.ipynb
        - nbs/a20_charts.ipynb
        - nbs/a30_pages.ipynb
        - nbs/a40_scores.ipynb
        - nbs/a70_output.ipynb
        - nbs/a72_text.ipynb
        - nbs/a74_report_style.ipynb
        - nbs/a75_html.ipynb
        - nbs/a79_threads.ipynb
        - nbs/a80_chain_checks.ipynb
        - nbs/a85_quadrature.ipynb
        - nbs/a90_compiling.ipynb
        - nbs/a91_drawing_trees.ipynb
    - part: "Appendix: reading files"
      chapters:
        - nbs/a50_decoding.ipynb
        - nbs/a51_numerals.ipynb
        - nbs/a52_delimited.ipynb
        - nbs/a53_workbooks.ipynb
        - nbs/a54_headings.ipynb
        - nbs/a55_tables.ipynb
        - nbs/a56_age_columns.ipynb
        - nbs/a57_columns.ipynb
        - nbs/a58_rows.ipynb
        - nbs/124_layouts.ipynb
        - nbs/127_assembly.ipynb
        - nbs/a60_downloads.ipynb
        - nbs/a61_tidying.ipynb
    - part: "Appendix: reports and commands"
      chapters:
        - nbs/z10_fit.ipynb
        - nbs/z20_rivals.ipynb
        - nbs/z21_drift_evidence.ipynb
        - nbs/z22_wording.ipynb
        - nbs/z23_analysis.ipynb
        - nbs/z24_batch.ipynb
        - nbs/z30_report_sections.ipynb
        - nbs/z32_report.ipynb
        - nbs/z35_meta_report.ipynb
        - nbs/z50_cli.ipynb
        - nbs/z52_input_flags.ipynb
        - nbs/z53_analyze_command.ipynb
        - nbs/z55_meta_command.ipynb
        - nbs/z57_lake_command.ipynb
        - nbs/z60_data_command.ipynb
        - nbs/z61_reproduce_command.ipynb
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
    - part: "Appendix: the interface"
      chapters:
        - nbs/z90_interface.ipynb

lang: en-GB
from: markdown+lists_without_preceding_blankline-citations

format:
  html:
    # The build adds pages/book.css and pages/book.js to every page.
    theme: default
    linkcolor: "#005f96"
    toc-title: On this page
    toc: true
    toc-depth: 2
    number-sections: false
    html-table-processing: none
