# What an analyst gets without the model: direct and pooled gammas, and svymean().

# Each outcome as a numeric column, and a nominal one as an indicator per level.
ordered_variables <- function(data, outcomes) {
  columns <- lapply(names(outcomes), function(name) {
    values <- data[[name]]
    if (outcomes[[name]] != "nominal") {
      return(stats::setNames(list(as.numeric(values)), name))
    }
    indicators <- lapply(levels(values), function(level) as.numeric(values == level))
    stats::setNames(indicators, paste0(name, ":", levels(values)))
  })
  structure(unlist(columns, recursive = FALSE), outcome = rep(seq_along(columns), lengths(columns)))
}

variable_pairs <- function(survey) {
  variables <- ordered_variables(survey$data, survey$outcomes)
  outcome <- attr(variables, "outcome")
  pairs <- which(outer(outcome, outcome, ">"), arr.ind = TRUE)
  data.frame(var1 = names(variables)[pairs[, "col"]], var2 = names(variables)[pairs[, "row"]])
}

# The weighted gamma for each of `rows`, over a triangular window of `reach` times each side.
window_gammas <- function(data, survey, rows, reach = 0) {
  variables <- ordered_variables(data, survey$outcomes)
  gammas <- rep(NA_real_, nrow(rows))
  for (cell in split(seq_len(nrow(rows)), rows[c(survey$by, "time")], drop = TRUE)) {
    kernel <- reach + 1 - abs(data[[survey$time]] - rows$time[cell[1]])
    inside <- which(kernel > 0 & data[[survey$by]] == rows[[survey$by]][cell[1]])
    weights <- data$weight[inside] * kernel[inside]
    gammas[cell] <- mapply(function(var1, var2) {
      mixedsurvey::gk_gamma(variables[[var1]][inside], variables[[var2]][inside], weights)
    }, rows$var1[cell], rows$var2[cell])
  }
  gammas
}

# The rows of `result` that match those of `rows`, in their order.
matching_rows <- function(rows, result, survey) {
  keys <- intersect(c(survey$by, "time", "var1", "var2", "variable"), names(rows))
  key <- function(table) do.call(paste, lapply(keys, function(name) table[[name]]))
  index <- match(key(rows), key(result))
  list2DF(lapply(result, `[`, index))
}

# The rows that count. In the cohort, those are the ones with 100 interviews or more and a true
# gamma within -0.9 to 0.9.
baseline_gammas <- function(survey) {
  direct <- with_survey(survey, mixedsurvey::direct_associations, by = survey$by)
  direct <- matching_rows(survey$truth, direct, survey)
  rows <- cbind(
    survey$truth,
    n = direct$n, direct = direct$estimate, direct_lower = direct$lower, direct_upper = direct$upper
  )
  scored <- !startsWith(survey$name, "cohort") | (rows$n >= 100 & abs(rows$gamma) <= 0.9)
  rows <- rows[which(scored & !is.na(rows$gamma)), ]
  rows$pooled <- window_gammas(survey$data, survey, rows, reach = 2)
  rows
}

# The survey's design for `data`, which has a row per interview.
interview_design <- function(survey, data) {
  person <- match(data$id, survey$design$variables$id)
  survey::svydesign(
    ids = survey$design$cluster[person, , drop = FALSE], strata = survey$design$strata[person, 1L],
    weights = data$weight, data = data
  )
}

# svymean() and its design effect for every true marginal with 100 interviews or more: by time,
# and if `grouped` also by the survey's `by` column.
baseline_marginals <- function(survey, grouped) {
  variables <- ordered_variables(survey$data, survey$outcomes)
  design <- interview_design(survey, survey$data[c("id", "weight")])
  rows <- if (grouped) survey$marginals else survey$marginals_overall
  by <- if (grouped) survey$by
  row_cell <- do.call(paste, rows[c(by, "time")])
  interview_cell <- do.call(paste, survey$data[c(by, survey$time)])
  estimates <- matrix(NA_real_, nrow(rows), 6L)
  for (cell in split(seq_len(nrow(rows)), row_cell)) {
    inside <- interview_cell == row_cell[cell[1]]
    domain <- design[inside, ]
    for (row in cell) {
      values <- variables[[rows$variable[row]]][inside]
      if (sum(!is.na(values)) >= 100) {
        average <- survey::svymean(cbind(values), domain, na.rm = TRUE, deff = "replace")
        limits <- stats::confint(average, df = survey::degf(design))
        estimates[row, ] <- c(
          sum(!is.na(values)), average, survey::SE(average), limits, survey::deff(average)
        )
      }
    }
  }
  colnames(estimates) <- c("n", "direct", "se", "direct_lower", "direct_upper", "design_effect")
  cbind(rows, estimates)[!is.na(estimates[, "n"]), ]
}
