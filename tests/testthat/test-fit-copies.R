gappy_survey <- function() {
  data <- run_survey()
  data$wage[c(2, 50)] <- NA
  data$works[c(3, 70)] <- NA
  data$sex[data$id == 5] <- NA
  data
}

completed_from <- function(data, ...) {
  ignoring_convergence(imputations(run_fit(data = data, ...), m = 1, seed = 1, cores = 1))[[1]]
}

test_that("changing a returned table in place changes nothing else", {
  skip_if_not_installed("data.table")
  for (data in list(gappy_survey(), data.table::as.data.table(gappy_survey()))) {
    fit <- run_fit(data = data, thin = 1)
    ignoring_convergence({
      result <- marginals(fit, by = "sex", calibrate = FALSE, cores = 1)
      described <- summary(fit)[c("outcomes", "convergence")]
      tables <- c(imputations(fit, m = 2, cores = 1), described, list(
        predict(fit, draws = 2, cores = 1), simulate(fit, n = 3, cores = 1), glance(fit),
        tidy(result), result, direct_associations(fit)
      ))
    })
    for (at in seq_along(tables)) {
      others <- function() serialize(list(fit, tables[-at], attr(tables[[at]], "stored")), NULL)
      before <- others()
      for (column in seq_along(tables[[at]])) data.table::set(tables[[at]], 1L, column, NA)
      expect_true(identical(others(), before), label = paste("table", at))
    }
  }
})

test_that("a completed data.table takes new columns, and has no stale key", {
  skip_if_not_installed("data.table")
  data <- data.table::as.data.table(gappy_survey())
  expect_identical(data.table::key(completed_from(data.table::setkeyv(data, "id"))), "id")
  completed <- completed_from(data.table::setindexv(data.table::setkeyv(data, "wage"), "works"))
  expect_null(c(data.table::key(completed), data.table::indices(completed)))
  data.table::set(completed, j = "more", value = 1)
  expect_identical(completed$more, rep(1, 240))
})

test_that("groups follow the imputed values", {
  skip_if_not_installed("dplyr")
  completed <- completed_from(dplyr::group_by(gappy_survey(), sex))
  expect_identical(dplyr::group_keys(completed)$sex, c("f", "m"))
  expect_identical(dplyr::group_size(completed), as.vector(table(completed$sex)))
})

test_that("matrix columns and other classes survive, or are dropped cleanly", {
  data <- gappy_survey()
  data$pair <- cbind(a = data$id, b = data$age)
  data$notes <- as.list(data$id)
  data$nested <- data.frame(x = data$id)
  forms <- list(
    scale, I, stats::ts, as.array, function(x) stats::setNames(x, seq_along(x)),
    function(x) as.difftime(x, units = "hours")
  )
  classes <- c("numeric", "AsIs", "numeric", "numeric", "numeric", "difftime")
  for (at in seq_along(forms)) {
    data <- with_columns(data, list(wage = forms[[at]](gappy_survey()$wage)))
    fit <- run_fit(data = data)
    completed <- ignoring_convergence(imputations(fit, m = 1, cores = 1))[[1]]
    expect_false(anyNA(completed$wage))
    expect_mapequal(c(attributes(completed$wage), ok = 1), c(attributes(data$wage), ok = 1))
    expect_identical(completed[c("pair", "notes", "nested")], data[c("pair", "notes", "nested")])
    wage <- ignoring_convergence(simulate(fit, n = 4, times = 21, cores = 1))$wage
    expect_identical(class(wage), classes[at])
    expect_true(length(wage) == 4 && all(as.double(wage) %in% as.double(data$wage)))
  }
})

test_that("a saved fit answers without loading the packages that its data came from", {
  skip_on_cran()
  for (package in c("haven", "data.table", "bit64")) skip_if_not_installed(package)
  data <- gappy_survey()
  data$school <- haven::labelled(data$id %% 8, c(first = 1))
  data$sex <- haven::labelled(match(data$sex, c("f", "m")), c(female = 1, male = 2))
  data$works <- haven::labelled_spss(data$works, c(no = 0, yes = 1), na_values = 9)
  data$age <- haven::labelled(data$age, c(twenty = 20))
  data$id <- bit64::as.integer64(data$id) + bit64::as.integer64(2)^55
  data <- tibble::as_tibble(data)
  design <- survey::svydesign(~school, weights = ~weight, data = data[data$age == 20, ])
  fit <- suppressMessages(run_fit(data = data, weights = NULL, design = design))
  ask <- quote(suppressWarnings(list(
    capture.output(summary(fit)), marginals(fit, subset = sex == 2, cores = 1)$estimate,
    associations(fit, by = "sex", cores = 1)$upper, predict(fit, draws = 2, cores = 1),
    imputations(fit, m = 1, seed = 1, cores = 1), simulate(fit, n = 3, seed = 1, cores = 1),
    update(fit, iter = 15, cores = 1)$chains
  )))
  child <- local_child(list(eval(ask), isNamespaceLoaded("haven")), list(ask = ask, fit = fit))
  wait_until(function() !child$is_alive())
  expect_identical(child$get_result()[[1]][-1], eval(ask)[-1])
  expect_false(child$get_result()[[2]])
})
