# Invented panels whose associations differ between groups or change with age by known amounts.
#
# Six binary answers form three pairs, and answers of different pairs are independent. People of
# all ages give three interviews, two years apart. They keep part of each propensity between
# interviews, and share a little of it with their sampling unit.

# Each is the log odds ratio of a pair, as a function of being in the second group and of age. At
# the default size an effect is about three of its standard errors.
planted_effects <- list(
  usual = list(
    ab = function(second, age) -0.45 * !second,
    cd = function(second, age) 0.4 + (age - 50) / 75,
    ef = function(second, age) 0.6 + 0 * age
  ),
  shapes = list(
    ab = function(second, age) (2 * second - 1) * (age - 50) / 75,
    cd = function(second, age) 0.75 * (1 - ((age - 50) / 30)^2),
    ef = function(second, age) 0.6 + 0 * age
  )
)

# `share` is about that of each answer, and `minority` that of the second group.
planted_panel <- function(seed, n = 1600, effects = planted_effects$usual, units = 80,
                          share = 0.45, minority = 0.5) {
  set.seed(seed)
  people <- data.frame(
    id = seq_len(n), psu = sample.int(units, n, replace = TRUE),
    sex = factor(stats::runif(n) < minority, c(FALSE, TRUE), c("female", "male")),
    weight = stats::rlnorm(n, sdlog = 0.4)
  )
  data <- people[rep(people$id, each = 3), ]
  data$age <- rep(sample(20:76, n, replace = TRUE), each = 3) + 2 * 0:2
  says_yes <- function(logit) {
    parts <- list(data$psu, data$id, seq_len(3 * n))
    normal <- Reduce(`+`, Map(function(unit, variance) {
      stats::rnorm(max(unit), sd = sqrt(variance))[unit]
    }, parts, c(0.03, 0.47, 0.5)))
    as.integer(normal < stats::qnorm(stats::plogis(stats::qlogis(share) + logit)))
  }
  for (pair in names(effects)) {
    first <- says_yes((data$age - 50) / 60)
    second <- says_yes(effects[[pair]](data$sex == "male", data$age) * (first - share))
    data[strsplit(pair, "")[[1]]] <- list(first, second)
  }
  list(
    data = data, outcomes = stats::setNames(rep("binary", 6), letters[1:6]), id = "id",
    time = "age", covariates = "sex", by = "sex", effects = effects,
    design = survey::svydesign(~psu, weights = ~weight, data = people)
  )
}
