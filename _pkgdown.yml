template:
  bootstrap: 5

reference:
- title: Start here
  contents:
  - mixedsurvey-package
  - survey_input
  - mixedsurvey_glossary
- title: Fit
  contents:
  - fit_mixed_survey
  - model_options
  - update.mixedsurvey_fit
  - recover_fit
- title: Ask about the population
  contents:
  - associations
  - marginals
  - regressions
  - differences
  - averages
  - test_change
- title: Check
  contents:
  - summary.mixedsurvey_fit
  - participation
  - weights.mixedsurvey_fit
  - sensitivity
  - check_fit
  - direct_associations
  - gk_gamma
- title: Predict, impute and simulate people
  contents:
  - predict.mixedsurvey_fit
  - imputations
  - simulate.mixedsurvey_fit
- title: Figures and tables
  contents:
  - starts_with("plot.")
  - results_table
- title: Hand over to other packages
  contents:
  - tidy.mixedsurvey_table
  - glance.mixedsurvey_fit
  - result-coef
  - result-draws
  - as.mcmc.list.mixedsurvey_fit
- title: Data
  contents:
  - read_add_health
  - simulate_cohort
  - simulate_paper_case
- title: Compare methods
  contents:
  - comparison-models
  - map_tasks

articles:
- title: Analyse a survey
  navbar: ~
  contents:
  - getting-started
  - surveys
  - questions
  - paper
  - convergence
  - planning
- title: The method and the paper
  navbar: The method and the paper
  contents:
  - model
  - study
  - add-health

# docs/ holds the pages for developers.
destination: build/site
