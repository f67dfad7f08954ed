# Coverage among the living, in a panel where the ill die and others drop out.
#
#   Rscript exit.R [--seeds=1:100] [--n=3000] [--method=smooth]
#
# Each panel is fitted with its deaths as `exit`, and without, when they pass for dropout.

library(mixedsurvey)
script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
source(file.path(dirname(script), "common.R"), chdir = TRUE)

settings <- benchmark_settings(seeds = 1:100, n = 3000, method = "smooth")
outcomes <- c(ill = "binary", depressed = "binary", active = "binary")
ages <- 62:78

# People enter at 60 to 69 and are due six interviews, two years apart. Frailty, which is not
# recorded, makes them ill and kills them. So does depression among the ill. There is a row for each
# interview that a person lives to, and `seen` marks those given before dropping out.
mortal_cohort <- function(n, per_area = 30) {
  area <- (seq_len(n) - 1L) %/% per_area + 1L
  people <- data.frame(
    id = seq_len(n), area, sex = sample(c("female", "male"), n, replace = TRUE),
    age = sample(60:69, n, replace = TRUE), weight = exp(stats::rnorm(n, sd = 0.3)), seen = TRUE
  )
  male <- people$sex == "male"
  frailty <- stats::rnorm(n) + 0.3 * stats::rnorm(max(area))[area]
  mood <- stats::rnorm(n)
  happens <- function(odds) stats::runif(n) < stats::plogis(odds)
  death <- rep(NA_real_, n)
  waves <- list()
  for (wave in 1:6) {
    older <- (people$age - 70) / 10
    ill <- happens(-0.8 + 1.8 * frailty + 0.8 * older + 0.3 * male)
    depressed <- happens(-1.6 + 1.5 * mood + 1.2 * ill - 0.4 * male)
    active <- happens(0.6 - 0.8 * frailty - 0.6 * depressed - 0.4 * older)
    waves[[wave]] <- cbind(people, ill, depressed, active)[is.na(death), ]
    dies <- is.na(death) &
      happens(-4.2 + 2 * ill + ill * depressed + 0.4 * frailty + 0.5 * older + 0.3 * male)
    death[dies] <- people$age[dies] + stats::runif(sum(dies), 0, 2)
    people$seen <- people$seen & !happens(-2.6 + 1.2 * depressed - 0.6 * ill + 0.5 * !active)
    people$age <- people$age + 2L
  }
  data <- do.call(rbind, waves)
  cbind(data, age_at_death = death[data$id])
}

# A function that gives the value among the living of each row of a result.
living_truth <- function(population) {
  counts <- table(population[c("sex", "age", names(outcomes))])
  function(rows) {
    names <- as.matrix(rows[intersect(c("variable", "var1", "var2"), names(rows))])
    vapply(seq_len(nrow(rows)), function(row) {
      own <- counts[as.character(rows$sex[row]), as.character(rows$time[row]), , , ]
      shares <- proportions(marginSums(own, names[row, ]))
      if (ncol(names) == 1) {
        return(shares[["TRUE"]])
      }
      odds_ratio <- shares[1, 1] * shares[2, 2] / (shares[1, 2] * shares[2, 1])
      (odds_ratio - 1) / (odds_ratio + 1)
    }, 0)
  }
}

score_panel <- function(seed, exit, truth) {
  set.seed(seed)
  data <- mortal_cohort(settings$n)
  data <- data[data$seen, ]
  survey <- list(
    data = data, outcomes = outcomes, id = "id", time = "age", covariates = "sex",
    design = survey::svydesign(~area, weights = ~weight, data = data[!duplicated(data$id), ])
  )
  fit <- fit_survey(survey, settings, method = settings$method, seed = seed, exit = exit)
  results <- list(prevalence = marginals, gamma = associations)
  do.call(rbind, lapply(names(results), function(kind) {
    rows <- as.data.frame(quietly(results[[kind]](fit, by = "sex", times = ages)))
    value <- truth(rows)
    data.frame(
      deaths = if (is.null(exit)) "as dropout" else "as exit", kind,
      quantity = rows[["variable"]] %||% paste(rows$var1, "with", rows$var2),
      bias = rows$estimate - value, coverage = rows$lower <= value & value <= rows$upper
    )
  }))
}

set.seed(0)
truth <- living_truth(mortal_cohort(if (settings$short) 2e4 else 1e6))
scores <- do.call(rbind, lapply(settings$seeds, function(seed) {
  rbind(score_panel(seed, "age_at_death", truth), score_panel(seed, NULL, truth))
}))
for (rows in c("quantity + kind", "kind")) {
  formula <- stats::as.formula(paste("cbind(bias, coverage) ~", rows, "+ deaths"))
  print(stats::aggregate(formula, scores, function(x) round(mean(x), 3)), row.names = FALSE)
}
