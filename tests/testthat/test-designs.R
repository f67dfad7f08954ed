test_that("every kind of result is answered and covers its truth, on mixed designs", {
  helpers <- benchmark_helpers()
  scores <- helpers$stack_designs(lapply(1:8, function(seed) {
    design <- helpers$draw_design(seed, list(length = "short"), n = 1000)
    helpers$score_design(design, method = "smooth")
  }))
  rows <- scores$rows
  expect_null(scores$errors)
  expect_setequal(rows$kind, names(helpers$design_kinds))
  expect_lt(mean(is.na(rows$covered) & is.na(rows$rejected)), 0.01)
  # Over eight designs these have Monte Carlo errors of about 0.01, 0.02 and 0.05.
  expect_gt(mean(rows$covered, na.rm = TRUE), 0.92)
  expect_lt(mean(rows$rejected, na.rm = TRUE), 0.11)
  expect_lt(sqrt(mean(rows$z[is.finite(rows$z)]^2)), 1.15)
})

test_that("adjusting removes the bias of absence that depends on answers", {
  helpers <- benchmark_helpers()
  design <- helpers$draw_design(1, n = 12000, list(
    time = "waves", length = "short", sample = "newcomers", absence = "answers",
    attendance = "both", items = "refusals", covariates = "missing", weights = "base",
    units = "people", process = "drifting", illness = "common", curve = "smooth"
  ))
  errors <- function(nonresponse) {
    kinds <- c("share", "mean", "grouped_mean", "average")
    helpers$score_design(design, kinds, nonresponse, method = "smooth")$rows$z
  }
  expect_lt(max(abs(errors("adjust"))), 4)
  expect_gt(max(abs(errors("ignore"))), 6)
})

test_that("adjusting does no harm where absence is completely random", {
  helpers <- benchmark_helpers()
  for (items in c("strays", "refusers", "modules")) {
    design <- helpers$draw_design(2, n = 2000, list(
      time = "waves", length = "short", absence = "random", attendance = "both", items = items
    ))
    rows <- helpers$score_design(design, c("levels", "mean", "gamma"), method = "smooth")$rows
    expect_lt(mean(rows$width), 1.1)
    expect_lt(max(abs(rows$z)), 4)
  }
})
