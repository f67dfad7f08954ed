test_that("the cohort has Add Health's shape", {
  data <- simulate_cohort(seed = 1, truth = FALSE)$data
  expect_named(data, c(
    "id", "wave", "age", "attracted_opposite", "attracted_same", "partners_opposite",
    "partners_same", "identity", "sex", "race", "parent_educ", "weight", "school"
  ))
  expect_identical(tabulate(data$id), rep(3L, 12288))
  expect_identical(range(data$age), c(11L, 34L))
  expect_setequal(data$school, 1:132)
  expect_all(is.na(data$identity[data$wave == 1]))
  expect_true(anyNA(data$partners_opposite) && anyNA(data$parent_educ))
  expect_gt(mean(data$partners_same == 0, na.rm = TRUE), 0.9)
  expect_lt(min(proportions(table(data$identity))), 0.015)
})

test_that("the weights undo the selection on race and on the traits", {
  cohort <- simulate_cohort(seed = 2, schools = 2000, truth = FALSE)
  race <- survey::svymean(~race, cohort$design)
  expect_lt(max(abs(coef(race) - cohort_population$race$share) / survey::SE(race)), 4)
  expect_lt(mean(cohort$data$race == "white"), coef(race)[[1]] - 0.05)
  adults <- subset(cohort$data, wave == 4 & race == "white" & !is.na(identity))
  straight <- adults$identity == "heterosexual"
  expect_gt(weighted.mean(straight, adults$weight), mean(straight) + 0.02)
})

test_that("a large sample agrees with the truth, whatever the schools explain", {
  cohort <- simulate_cohort(seed = 3, school_effect = 0.5, schools = 500)
  expect_standard_errors(unlist(errors_against_truth(cohort)))
  partners <- subset(
    cohort$truth, time == 28 & var1 == "partners_opposite" & var2 == "partners_same"
  )
  expect_identical(sign(partners$gamma[order(partners$sex)]), c(-1, 1))
})

test_that("strong school effects give large design effects", {
  data <- simulate_cohort(seed = 4, school_effect = 0.8, truth = FALSE)$data
  design <- survey::svydesign(~school, weights = ~weight, data = data[data$age == 28, ])
  means <- survey::svymean(
    ~ attracted_same + partners_opposite, design,
    na.rm = TRUE, deff = "replace"
  )
  expect_gt(mean(survey::deff(means)), 3)
})

test_that("a seed repeats the cohort and leaves R's stream alone", {
  set.seed(1)
  stream <- .Random.seed
  first <- simulate_cohort(10, seed = 5, truth = FALSE)
  expect_identical(.Random.seed, stream)
  expect_identical(simulate_cohort(10, seed = 5, truth = FALSE)$data, first$data)
  expect_error(simulate_cohort(school_effect = 2), class = "mixedsurvey_error_argument")
})

test_that("a simulation that cannot fit in memory is refused", {
  withr::local_options(mixedsurvey.memory_limit = 1e8)
  expect_refusal(simulate_cohort(n = 3e6), "3,000,000 people", "memory")
  expect_refusal(simulate_cohort(n = 100, schools = 2e9), "schools", "memory")
  expect_refusal(simulate_paper_case(n = 2e9), "memory")
})
