# A panel written out in full, for tests that need no sampler.
literal_panel <- function() {
  covariates <- data.frame(
    sex = factor(c("f", "m", "f", "m", NA, "f")),
    urban = factor(c(TRUE, TRUE, FALSE, FALSE, TRUE, TRUE)),
    years = c(10, 12, 12, 16, 10, 16)
  )
  outcome <- function(name, type, levels = NULL) list(name = name, type = type, levels = levels)
  list(
    ids = 1:6, time_name = "age", covariates = covariates,
    person = rep(1:6, each = 2), time = rep(c(20, 22), 6),
    answers = cbind(rep(0:1, 6), rep(c(NA, 1, NA, 3), 3), c(NA, rep(1, 11))),
    outcomes = list(
      works = outcome("works", "binary", c("no", "yes")),
      party = outcome("party", "nominal", c("a", "b {x}", "c%")),
      health = outcome("health", "ordinal", c("poor", "good"))
    )
  )
}
