# The study's table, boxplots and verdict, from the list that run.R saves as study.rds.

study_methods <- c(
  paper = "Paper's method", covariance_regression = "Covariance regression",
  latent_trait = "Latent trait model", extended = "Default method", smooth = "Smooth method",
  direct = "Direct estimate"
)

# Those that the paper itself compares.
paper_methods <- c("paper", "covariance_regression", "latent_trait")

# A row per case, group and method, averaged over time and over the replicates. `draw_error` is the
# middle of the paper's box: the median error of a posterior draw.
study_summary <- function(study) {
  keys <- c("case", "x", "method")
  rows <- merge(study$estimates[study$estimates$time == "Average", ], study$fits)
  rows$estimate_error <- rows$error
  rows$draw_error <- NA_real_
  if (!is.null(study$draws)) {
    medians <- median_errors(study$draws[study$draws$time == "Average", ])
    key <- function(table) do.call(paste, table[c(keys, "replicate")])
    rows$draw_error <- medians$error[match(key(rows), key(medians))]
  }
  shown <- c(
    "draw_error", "estimate_error", "coverage", "undefined", "median_rhat", "median_ess", "seconds"
  )
  table <- stats::aggregate(rows[shown], rows[keys], mean)
  table <- table[order(table$case, table$x, match(table$method, names(study_methods))), ]
  rownames(table) <- NULL
  table
}

median_errors <- function(errors) {
  keys <- c("case", "replicate", "x", "time", "method")
  stats::aggregate(errors["error"], errors[keys], stats::median, na.rm = TRUE)
}

# The method with the lowest `column` in each combination of `keys`.
lowest <- function(table, column, keys = c("case", "x")) {
  table <- table[do.call(order, unname(table[c(keys, column)])), ]
  table[!duplicated(table[keys]), c(keys, "method")]
}

# Sentences on the claim that the paper's method has the lowest average error of its three, in
# every case and group.
study_verdict <- function(study) {
  table <- study_summary(study)
  if (!all(paper_methods %in% table$method)) {
    return("The paper's claim cannot be judged without all three of its models.")
  }
  own <- table[table$method %in% paper_methods, ]
  best <- lowest(own, "draw_error")
  lost <- best[best$method != "paper", ]
  medians <- median_errors(study$draws[study$draws$method %in% paper_methods, ])
  each <- lowest(medians, "error", c("case", "replicate", "x", "time"))
  average <- each$time == "Average"
  wins <- function(best) paste(sum(best$method == "paper"), "of", nrow(best))
  overall <- table(lowest(table, "estimate_error")$method)
  name <- function(method) paste("the", tolower(study_methods[method]))
  c(
    paste0(
      "The paper's claim ", if (nrow(lost) == 0) "holds" else "does not hold", " here: of its ",
      "three models, its own has the lowest average error in ", wins(best),
      " combinations of case and group."
    ),
    sprintf("In case %d with x = %d, %s does best.", lost$case, lost$x, name(lost$method)),
    if (max(each$replicate) > 1) {
      sprintf("Survey by survey, the paper's is lowest in %s.", wins(each[average, ]))
    },
    sprintf("Time by time, the paper's is lowest in %s.", wins(each[!average, ])),
    paste0(
      "By the error of the posterior mean it is lowest in ", wins(lowest(own, "estimate_error")),
      ". Of all the methods run, the lowest error of the estimate is that of ",
      toString(paste(name(names(overall)), "in", overall)), "."
    )
  )
}

# The paper's figure for one case. Its boxes are over posterior draws, here of all replicates, and
# the direct estimate has one point per replicate. With `over = "replicates"` they are over the
# errors of each replicate's estimate.
study_boxplots <- function(study, case, over = c("draws", "replicates")) {
  over <- match.arg(over)
  errors <- study$estimates[study$estimates$case == case, ]
  points <- errors$method == "direct" & over == "draws"
  boxes <- if (over == "draws") study$draws[study$draws$case == case, ] else errors
  methods <- study_methods[names(study_methods) %in% boxes$method]
  boxes$method <- factor(boxes$method, names(methods), methods)
  shades <- c("#004C82", "#E07B00", "#009E73", "#F0E442", "#CC79A7", "white")
  .data <- ggplot2::.data
  ggplot2::ggplot(boxes, ggplot2::aes(.data$time, log(.data$error))) +
    ggplot2::geom_boxplot(
      ggplot2::aes(fill = .data$method),
      linewidth = 0.25, outlier.size = 0.2, outlier.alpha = 0.3, na.rm = TRUE
    ) +
    ggplot2::geom_point(
      ggplot2::aes(shape = study_methods[["direct"]]), errors[points, ],
      size = 2, na.rm = TRUE
    ) +
    ggplot2::facet_wrap("x", ncol = 1, labeller = ggplot2::as_labeller(\(x) paste("x =", x))) +
    ggplot2::scale_fill_manual(NULL, values = stats::setNames(shades, study_methods)[methods]) +
    ggplot2::scale_shape_manual(NULL, values = 4) +
    ggplot2::labs(
      title = paste("Case", case), x = "Time", y = "Log mean absolute error of gamma",
      subtitle = c(draws = "Posterior draws", replicates = "Estimates of the replicates")[[over]]
    ) +
    ggplot2::theme_bw(base_size = 10) +
    ggplot2::theme(
      legend.position = "bottom", legend.box = "vertical", legend.margin = ggplot2::margin(),
      panel.grid.minor = ggplot2::element_blank()
    )
}

write_study <- function(study, folder) {
  saveRDS(study, file.path(folder, "study.rds"), compress = "xz")
  utils::write.csv(study_summary(study), file.path(folder, "summary.csv"), row.names = FALSE)
  kinds <- c(if (!is.null(study$draws)) "draws", if (study$settings$replicates > 1) "replicates")
  for (case in study$settings$cases) {
    for (over in kinds) {
      path <- file.path(folder, paste0("case", case, "-", over, ".png"))
      ggplot2::ggsave(path, study_boxplots(study, case, over), width = 8, height = 6, dpi = 150)
    }
  }
}
