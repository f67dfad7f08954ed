# A small survey with every outcome type, three waves, strata and schools.
tidy_survey <- function(n = 60, seed = 1) {
  withr::local_seed(seed)
  draw <- function(values, size, ...) sample(values, size, replace = TRUE, ...)
  people <- data.frame(
    id = 99990 + seq_len(n), stratum = rep(1:3, each = n / 3), school = rep(1:12, each = n / 12),
    sex = draw(c("female", "male"), n), race = draw(c("a", "b", "c"), n, prob = 3:1),
    income = round(stats::rnorm(n, 30, 4), 1), weight = stats::runif(n, 5, 50)
  )
  size <- 3 * n
  data.frame(
    people[rep(seq_len(n), each = 3), ], wave = 1:3,
    smokes = draw(c(0, 1, NA), size, prob = c(5, 4, 1)), drinks = stats::rpois(size, 2),
    mood = draw(c(1:3, NA), size), job = draw(c("full", "none", "part"), size, prob = 3:1),
    bmi = round(stats::rnorm(size, 25, 3), 2), row.names = NULL
  )
}

tidy_types <- c(
  smokes = "binary", drinks = "count", mood = "ordinal", job = "nominal", bmi = "continuous"
)

tidy_people <- function(data = tidy_survey()) {
  data[!duplicated(data$id), c("id", "stratum", "school", "sex", "race", "income", "weight")]
}

loud_panel <- function(data = tidy_survey(), outcomes = tidy_types, id = "id", time = "wave",
                       covariates = c("sex", "race", "income"), ...) {
  build_panel(data, outcomes, id, time, covariates, ...)
}

quiet_panel <- function(...) {
  suppressMessages(loud_panel(...))
}

# The survey with some columns replaced.
changed_survey <- function(..., data = tidy_survey()) {
  changes <- eval(substitute(list(...)), data, parent.frame())
  data[names(changes)] <- changes
  data
}

# What the model sees, free of labels and of the order of nominal levels.
panel_content <- function(panel) {
  relabel <- function(x) match(x, unique(x), incomparables = NA)
  answers <- unname(panel$answers)
  for (k in which(vapply(panel$outcomes, `[[`, "", "type") == "nominal")) {
    answers[, k] <- relabel(answers[, k])
  }
  covariates <- lapply(unname(panel$covariates), function(x) if (is.factor(x)) relabel(x) else x)
  list(answers, covariates, panel$weights, panel$person, panel$time)
}

# An error of the package whose message holds each of `words`.
expect_refusal <- function(code, ...) {
  error <- expect_error(suppressMessages(code), class = "mixedsurvey_error")
  message <- gsub("\\s+", " ", conditionMessage(error))
  for (word in c(...)) expect_match(message, word, fixed = TRUE)
}

# Ordinary forms of the tidy survey, each as arguments that replace the tidy ones.
# nolint start: object_usage_linter. Columns are named as variables.
survey_forms <- function() {
  tidy <- tidy_survey()
  form <- function(..., arguments = list()) c(list(data = changed_survey(...)), arguments)
  typed <- function(x) ifelse(is.na(x), "", paste0(" ", x, "\u00a0"))
  shouted <- function(x) ifelse(seq_along(x) %% 4 == 0, toupper(x), x)
  moods <- c("low", "fair", "high")
  odd <- c(smokes = "fum\u00e9 %s", job = "{stop('x')}", sex = "\u6027\u522b", wave = "a `wave`")
  renamed <- function(x) ifelse(x %in% names(odd), odd[x], x)
  people <- tidy_people()[60:1, ]
  people$id <- sprintf("%08d", people$id)
  list(
    shuffled = list(data = tidy[order(tidy$bmi), ]),
    tibble = list(data = tibble::as_tibble(tidy)),
    data_table = list(data = data.table::as.data.table(tidy)),
    formulas = list(id = ~id, time = ~wave, covariates = ~ sex + race + income, weights = ~weight),
    text_ids = form(id = paste0("p", id + 1e6)),
    factor_ids = form(id = factor(id, rev(unique(id)))),
    logical = form(smokes = smokes == 1, sex = sex == "male"),
    one_two = form(smokes = smokes + 1, sex = 1 + (sex == "male")),
    factors = form(
      smokes = factor(smokes, 1:0, c("Yes", "No")),
      job = factor(job, c("part", "x", "none", "full")),
      mood = ordered(moods[mood], c("low", "unused", "fair", "high")), wave = factor(wave)
    ),
    typed = form(
      smokes = typed(shouted(c("no", "yes")[smokes + 1])), job = typed(shouted(job)),
      drinks = typed(drinks), mood = typed(mood), bmi = factor(bmi), race = factor(shouted(race)),
      income = typed(income), id = typed(number_text(id)), wave = typed(wave)
    ),
    labelled = form(
      smokes = haven::labelled_spss(
        ifelse(is.na(smokes), 9, 2 - smokes), c(Yes = 1, No = 2, Refused = 9), na_values = 9
      ),
      mood = haven::labelled_spss(
        ifelse(is.na(mood), -8, mood), c(low = 1, high = 3), na_range = c(-Inf, -1)
      ),
      job = haven::labelled(substr(job, 1, 1), c(Full = "f", None = "n", Part = "p")),
      race = haven::labelled(match(race, c("c", "a", "b")), c(C = 1, A = 2, B = 3, D = 4))
    ),
    codes = form(
      smokes = ifelse(is.na(smokes), "Refused", smokes), mood = replace(mood, is.na(mood), 98),
      arguments = list(missing_codes = list("refused", mood = 98))
    ),
    empty_rows = list(data = tidy[c(NA, seq_len(nrow(tidy)), NA), ]),
    recorded_once = form(sex = replace(sex, wave != 2, NA), weight = ifelse(wave > 1, weight, NA)),
    names = list(
      data = stats::setNames(tidy, renamed(names(tidy))), time = odd[["wave"]],
      outcomes = stats::setNames(tidy_types, renamed(names(tidy_types))),
      covariates = c(odd[["sex"]], "race", "income")
    ),
    design = list(
      data = tidy[setdiff(names(tidy), c("race", "weight"))], weights = NULL,
      design = survey::svydesign(~1, weights = ~weight, data = people)
    ),
    design_rows = list(
      data = survey::svydesign(~1, weights = ~weight, data = tidy), weights = NULL
    )
  )
}
# nolint end

form_arguments <- function(form = list()) {
  arguments <- list(
    data = tidy_survey(), outcomes = tidy_types, id = "id", time = "wave",
    covariates = c("sex", "race", "income"), weights = "weight"
  )
  arguments[names(form)] <- form
  arguments
}

skip_without_table_packages <- function() {
  for (package in c("tibble", "data.table", "haven")) skip_if_not_installed(package)
}

# Whether an object holds code, an environment or a pointer at any depth.
holds_live_parts <- function(x) {
  is_live(x) || any(vapply(c(if (is.list(x)) unclass(x), attributes(x)[
    !names(attributes(x)) %in% c("names", "class", "row.names")
  ]), holds_live_parts, TRUE))
}
