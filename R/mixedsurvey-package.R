#' @section Where to start:
#' Begin with `vignette("getting-started", package = "mixedsurvey")`.
#'
#' * Fit: [fit_mixed_survey()], with [model_options()] for sizes and priors.
#' * Estimate: [associations()], [marginals()] and [regressions()].
#' * Summarise: [differences()], [averages()], [trends()] and [test_change()].
#' * Report: [participation()] and [results_table()].
#' * Check: [sensitivity()], [weights()][weights.mixedsurvey_fit], [check_fit()] and
#'   [direct_associations()].
#' * Complete the data: [imputations()].
#' * Look up: [survey_input] for data, designs and rules, and [mixedsurvey_glossary] for terms.
#' * Try it without data: [simulate_cohort()] and [simulate_paper_case()].
#'
#' @section Options:
#' * `mc.cores`: the threads to use when `cores` is not given. The default is 2.
#' * `mixedsurvey.checkpoint_seconds`: the interval between checkpoints. The default is 60.
#' * `mixedsurvey.memory_limit`: the bytes that a run may need before it is refused. The default
#'   is the memory of the machine, container or batch job.
#'
#' @section Conditions:
#' The package's errors, warnings and messages inherit from `mixedsurvey_error`,
#' `mixedsurvey_warning` and `mixedsurvey_message`.
#'
#' @keywords internal
#' @importFrom rlang %||% .data
#' @useDynLib mixedsurvey, .registration = TRUE
"_PACKAGE"
