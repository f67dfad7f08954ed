printed <- function(x) {
  gsub("\\s+", " ", paste(utils::capture.output(print(x)), collapse = " "))
}

test_that("a fit prints its data, its run and what to do next", {
  fit <- run_fit()
  expect_match(printed(fit), "80 people, 240 interviews, age from 20 to 22", fixed = TRUE)
  expect_match(printed(fit), "2 chains of 6 + 12 sweeps, thinned by 3; 8 draws", fixed = TRUE)
  expect_match(printed(fit), "Not converged.*update\\(fit, iter = 600\\)")
  expect_identical(nobs(fit), 240L)
  fit$convergence <- judge_convergence(data.frame(quantity = "gamma", rhat = 1, ess = 500))
  expect_match(printed(fit), "Converged: 100%.*associations")
})

test_that("the summary counts answers and keeps names as they are", {
  data <- run_survey()
  data$wage[1:5] <- NA
  name <- "pay {stop()} 5%s"
  names(data)[names(data) == "wage"] <- name
  outcomes <- stats::setNames(c("binary", "continuous"), c("works", name))
  fit <- run_fit(data = data, outcomes = outcomes, thin = 1)
  described <- summary(fit)
  expect_equal(described$outcomes$missing, c(0, 5))
  expect_equal(described$monitor$mean, unname(colMeans(as.matrix(coda::as.mcmc.list(fit)))))
  expect_match(printed(described), paste(name, "(continuous)"), fixed = TRUE)
  expect_match(printed(described), "highest R-hat")
})

test_that("a fit without draws says how far it came", {
  fit <- run_fit()
  fit$chains[[2]] <- empty_chain()
  fit["convergence"] <- list(NULL)
  expect_match(printed(summary(fit)), "stopped after 18 of 36 sweeps.*update\\(fit\\)")
})
