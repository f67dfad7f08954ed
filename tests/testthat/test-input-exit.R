# Smokers die half a wave after an interview. `leaves` says who drops out instead.
mortal_waves <- function(n = 300, leaves = function(data) data$chance > 0.9) {
  data <- waves_of_answers(n)
  dies <- data$chance < 0.3 * data$smokes
  data$died <- ave(ifelse(dies, data$age + 0.5, Inf), data$id, FUN = min)
  data$died[data$died == Inf] <- NA
  data$living <- is.na(data$died) | data$age < data$died
  data$seen <- data$living & rownames(data) %in% rownames(until_leaving(data, leaves(data)))
  data
}

mortal <- mortal_waves()
seen <- mortal[mortal$seen, ]
exits <- mortal$died[mortal$age == 1]
types <- c(smokes = "binary", drinks = "binary")

test_that("an exit is read from any row, a design, codes, infinities or dates", {
  read <- function(data, ...) answers_panel(data, exit = "died", ...)$exit
  expect_identical(read(seen), exits)
  expect_null(answers_panel(seen)[["exit"]])
  expect_identical(read(within(seen, died[duplicated(id, fromLast = TRUE)] <- NA)), exits)
  expect_identical(read(within(seen, died[is.na(died)] <- Inf)), exits)
  expect_identical(
    read(within(seen, died[is.na(died)] <- -9), missing_codes = list(died = -9)), exits
  )
  expect_identical(read(within(seen, died <- NA)), exits + NA)
  design <- survey::svydesign(~1, weights = ~ I(1 + urban), data = mortal[mortal$age == 1, ])
  expect_identical(read(seen[names(seen) != "died"], design = design), exits)
  dated <- transform(seen, age = .Date(100 * age), died = .Date(100 * died))
  expect_equal(read(dated), date_years(.Date(100 * exits)))
})

test_that("empty rows of the dead are left out, and an interview at the time of exit is kept", {
  padded <- within(mortal, smokes[!living] <- drinks[!living] <- NA)
  expect_message(
    panel <- build_panel(padded, types, "id", "age", exit = "died"), "without answers from the exit"
  )
  expect_length(panel$time, sum(mortal$living))
  expect_length(answers_panel(within(seen, died <- floor(died)), exit = "died")$time, nrow(seen))
})

test_that("an interview within the day, month or year of an exit is used, and no later one", {
  whole <- within(seen, died <- floor(died))
  day <- function(age) as.Date("2019-06-15") + 365 * age
  morning <- function(age) as.POSIXct(format(day(age)), "Asia/Tokyo") + 36000
  forms <- list(
    list(morning, day), list(morning, function(age) morning(age) - 36000),
    list(day, function(age) format(day(age), "%Y-%m")), list(function(age) age + 0.6, identity)
  )
  for (form in forms) {
    data <- transform(whole, age = form[[1]](age), died = form[[2]](died))
    panel <- answers_panel(data, exit = "died")
    expect_length(panel$time, nrow(seen))
    last <- which(tapply(seen$age, seen$id, max) == floor(exits))
    expect_equal(panel$exit[last], read_times(form[[1]](floor(exits[last])), "age")$values)
  }
  late <- transform(whole, age = morning(age) + 14 * 3600, died = day(died))
  expect_refusal(answers_panel(late, exit = "died"), "later than the exit")
})

test_that("exits in other units are pointed out, and those soon after the survey are not", {
  read <- function(shift) {
    build_panel(transform(seen, died = died + shift), types, "id", "age", exit = "died")
  }
  expect_refusal(read(1990), "died", "1991.5", "units")
  expect_warning(read(60), "long after", class = "mixedsurvey_warning_exit")
  expect_silent(read(4))
})

test_that("an exit that cannot be right is refused, with its column and cause", {
  refused <- function(data, cause) {
    expect_error(answers_panel(data, exit = "died"), cause, class = "mixedsurvey_error_exit")
  }
  refused(mortal, "later than the exit in \"died\"")
  refused(within(seen, died <- 1 - is.na(died)), "not a mark")
  refused(within(seen, died <- !is.na(died)), "TRUE and FALSE")
  refused(within(seen, died <- died + age), "more than one time")
  refused(within(seen, died <- .Date(died)), "is in dates")
  refused(within(seen, died <- ifelse(is.na(died), "alive", "dead")), "cannot be read as times")
  expect_error(answers_panel(seen, exit = "dead"), "exit.*dead", class = "mixedsurvey_error_column")
  expect_message(
    build_panel(within(seen, died <- 6), types, "id", "age", exit = "died"), "Everyone has an exit"
  )
})

test_that("the dead are not weighted back in, and dropouts still are", {
  data <- mortal_waves(8000, function(data) data$chance > 0.6 + 0.35 * data$smokes)
  error <- function(fit, ...) {
    shares <- marginals(fit, variables = "smokes", times = 4, ...)
    z_scores(shares, mean(data$smokes[data$living & data$age == 4]))
  }
  living <- answers_fit(data[data$seen, ], exit = "died")
  expect_gt(error(answers_fit(data[data$seen, ])), 7)
  expect_gt(error(living, nonresponse = "ignore"), 7)
  expect_lt(abs(error(living)), 2)
})

test_that("deaths alone give no weights, with uneven waits or with a weight for each interview", {
  data <- mortal_waves(2000, function(data) data$chance > 1)
  data$weight <- 1
  fit <- answers_fit(
    data[data$seen, ], exit = "died", weights = "weight", varying = c(weights = "keep")
  )
  expect_equal(coef(marginals(fit, lag = 2)), coef(marginals(fit, lag = 2, nonresponse = "ignore")))

  data$wave <- data$age
  data$age <- data$age + with_seed(2, runif(nrow(data), -0.45, 0.45))
  data$died <- data$died + with_seed(3, runif(2000, 0, 1))[data$id]
  data <- data[is.na(data$died) | data$age < data$died, ]
  expect_gt(sd(weights(answers_fit(data, wave = "wave"))), 0.1)
  expect_lt(sd(weights(answers_fit(data, wave = "wave", exit = "died"))), 0.05)

  # Without the wave, the end of the study cannot be told from leaving, so weights vary a little.
  shares <- function(...) marginals(answers_fit(data, exit = "died"), times = 1:4, ...)
  expect_lt(max(abs(z_scores(shares(nonresponse = "ignore"), shares()$estimate))), 1)
})

test_that("fits and results say that they describe the living", {
  fit <- fit_mixed_survey(seen, types, "id", "age", method = "smooth", exit = "died")
  expect_output(print(fit), paste(sum(!is.na(exits)), "of the people, at died; results describe"))
  shares <- marginals(fit)
  expect_output(print(shares), "Population: the living")
  expect_match(plot(shares)$labels$caption, "Among the living")
  direct <- direct_associations(seen, types, "id", "age", exit = "died")
  expect_output(print(direct), "Among the living")
})

test_that("nothing is predicted or imputed after an exit, and the model alone says its limits", {
  padded <- within(mortal, smokes[!seen] <- drinks[!seen] <- NA)
  fit <- suppressMessages(ignoring_convergence(fit_mixed_survey(
    padded, types, "id", "age",
    chains = 1, warmup = 10, iter = 10, thin = 1, seed = 1, exit = "died"
  )))
  is_missing <- function(...) {
    predicted <- ignoring_convergence(predict(fit, ...))
    is.na(predicted$estimate[predicted$variable == "smokes"])
  }
  expect_identical(is_missing(times = 1:4), !mortal$living)
  expect_identical(is_missing(padded), !mortal$living)
  expect_identical(is_missing(padded[c("id", "age")]), !mortal$living)
  expect_false(any(is_missing(seen[names(seen) != "died"], times = 4)))
  completed <- ignoring_convergence(imputations(fit, 1))[[1]]
  expect_identical(is.na(completed$smokes), !mortal$living)

  expect_warning(ignoring_convergence(simulate(fit, n = 5)), class = "mixedsurvey_warning_exit")
  alone <- ignoring_convergence(marginals(fit, calibrate = FALSE))
  expect_output(print(alone), "model alone ignores died")
})
