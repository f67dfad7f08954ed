# The report on generated designs.

design_targets <- list(bias = 0.25, coverage = c(0.92, 0.98), rejected = 0.08, width = 1.1)

# A mean with its Monte Carlo standard error, which takes ten designs: the rows of one go together.
mean_over_designs <- function(values, seed) {
  known <- is.finite(values)
  mean <- mean(values[known])
  totals <- rowsum(values[known] - mean, seed[known])
  count <- length(totals)
  c(mean, if (count >= 10) sqrt(sum(totals^2) * count / (count - 1)) / sum(known) else Inf)
}

# Biases of different quantities would cancel, so this is that of the one whose bias is most surely
# large.
largest_bias <- function(rows) {
  known <- which(is.finite(rows$z))
  if (length(known) == 0) {
    return(list(value = c(NA, NA), of = NA))
  }
  biases <- vapply(split(known, rows$label[known]), function(own) {
    mean_over_designs(rows$z[own], rows$seed[own])
  }, numeric(2))
  worst <- which.max(abs(biases[1, ]) - 2 * pmin(biases[2, ], 1e3))
  list(value = biases[, worst], of = colnames(biases)[worst])
}

# A share's error is at least that of independent rows at 95%, also where all the rows agree.
share_over_designs <- function(values, seed) {
  pmax(mean_over_designs(values, seed), c(0, sqrt(0.95 * 0.05 / sum(!is.na(values)))))
}

# `missed` names the targets that are missed by more than three Monte Carlo standard errors. With
# two, chance alone would name some of the many sets of rows.
design_summary <- function(rows) {
  bias <- largest_bias(rows)
  means <- lapply(rows[c("covered", "rejected")], share_over_designs, rows$seed)
  means$width <- mean_over_designs(rows$width, rows$seed)
  beyond <- function(x, low, high) isTRUE(x[1] + 3 * x[2] < low || x[1] - 3 * x[2] > high)
  missed <- c(
    bias = beyond(bias$value, -design_targets$bias, design_targets$bias),
    coverage = beyond(means$covered, design_targets$coverage[1], design_targets$coverage[2]),
    nulls = beyond(means$rejected, 0, design_targets$rejected),
    width = beyond(means$width, 0, design_targets$width)
  )
  with_error <- function(x, form) if (is.na(x[1])) NA else sprintf(form, x[1], x[2])
  data.frame(
    designs = length(unique(rows$seed)), rows = length(rows$seed),
    unanswered = sum(is.na(rows$covered) & is.na(rows$rejected)),
    largest_bias = with_error(bias$value, "%.2f (%.2f)"), of = bias$of,
    coverage = with_error(100 * means$covered, "%.1f%% (%.1f)"),
    nulls_rejected = with_error(100 * means$rejected, "%.1f%% (%.1f)"),
    width = with_error(means$width, "%.2f (%.2f)"), missed = toString(names(which(missed)))
  )
}

# design_summary() of each set of rows in a named list of their numbers.
summarise_sets <- function(rows, sets) {
  sets <- Filter(length, sets)
  parts <- lapply(unname(sets), function(set) design_summary(lapply(rows, `[`, set)))
  cbind(set = names(sets), do.call(rbind, parts))
}

# The rows of each family: the designs that have one level of one feature.
family_sets <- function(scores) {
  features <- scores$features[match(scores$rows$seed, scores$features$seed), ]
  unlist(lapply(features[names(design_features)], \(x) split(seq_along(x), x)), recursive = FALSE)
}

# Designs in the order of their root mean square error in standard errors, which should be near 1.
worst_designs <- function(scores, count) {
  rows <- scores$rows[is.finite(scores$rows$z), ]
  table <- do.call(rbind, lapply(split(rows, rows$seed), function(own) {
    by_kind <- tapply(own$z^2, own$kind, mean)
    data.frame(
      seed = own$seed[1], error = sqrt(mean(own$z^2)), coverage = percent(mean(own$covered)),
      worst_kind = names(which.max(by_kind)), its_error = sqrt(max(by_kind))
    )
  }))
  with_features(scores, utils::head(table[order(-table$error), ], count))
}

# Each design's worst row, so that one bad design does not fill the list.
worst_rows <- function(scores, count) {
  rows <- scores$rows[order(-abs(scores$rows$z)), ]
  shown <- c("seed", "kind", "group", "time", "quantity", "truth", "estimate", "z")
  with_features(scores, utils::head(rows[!duplicated(rows$seed), shown], count))
}

with_features <- function(scores, table) {
  features <- scores$features[match(table$seed, scores$features$seed), -1]
  cbind(table, features = do.call(paste, unname(Map(paste0, names(features), "=", features))))
}

error_table <- function(errors) {
  do.call(rbind, lapply(unname(split(errors, errors$error)), function(own) {
    seeds <- unique(own$seed)
    data.frame(
      designs = length(seeds), first_seeds = toString(utils::head(seeds, 5)),
      kinds = toString(unique(own$kind), 60), error = own$error[1]
    )
  }))
}

# Without `full`, a family's kinds of result are shown only where they miss a target.
report_designs <- function(scores, full = FALSE, worst = 10) {
  if (!is.null(scores$errors)) print_table("Errors", error_table(scores$errors))
  rows <- scores$rows
  if (is.null(rows)) {
    return(invisible())
  }
  rows$label <- paste0(rows$kind, ": ", rows$quantity)
  rows$kind <- factor(rows$kind, names(design_kinds))
  writeLines("Bias is in standard errors. Monte Carlo standard errors are in brackets.\n")
  every <- seq_len(nrow(rows))
  kinds <- c(list(all = every), split(every, rows$kind))
  print_table("Kinds of result", summarise_sets(rows, kinds))
  if (nrow(scores$features) > 1) {
    families <- family_sets(scores)
    print_table("Families of design", summarise_sets(rows, families))
    both <- summarise_sets(rows, unlist(lapply(families, \(set) split(set, rows$kind[set])), FALSE))
    print_table("Kinds within families", both[full | both$missed != "", ])
  }
  if (any(is.finite(rows$z))) {
    print_table("The worst designs", worst_designs(scores, worst))
    print_table("The worst rows", worst_rows(scores, worst))
  }
}
