# Design-based estimates of a question's rows, each from its own window alone.

# For each row: `estimate`, `lower`, `upper` and `se` as they are reported; the measure's `ratio`
# with its `ratio_se`; the people who are the `support` of that, the design's `df`, `n`, and the
# `offset` of the observations' mean time.
direct_estimates <- function(panel, question, level = 0.95,
                             weighting = response_weighting(panel, "ignore")) {
  measure <- measure_of(question$measure)
  cells <- new_cells(panel, question, windows = TRUE)
  values <- answer_values(panel, question, cells, weighting)
  sample <- core_sample(panel, cells, list(design = design_errors(panel)))
  parts <- lapply(seq_len(quantity_count(question)), function(k) {
    direct_errors(panel, cells, sample, values(k))
  })
  direct <- list2DF(lapply(stats::setNames(nm = names(parts[[1]])), by_quantity, parts = parts))
  direct[!is.na(undefined_rows(panel, question)), c("ratio", "ratio_se")] <- NA_real_
  direct$df <- row_df(question, group_df(panel, question))
  direct$ratio_se[direct$df < 1] <- NA_real_
  scale <- rep_len(question$scale, nrow(direct))
  linked <- on_scales(direct$ratio, scale, "to")
  linked_se <- direct$ratio_se / on_scales(direct$ratio, scale, "slope")
  margin <- stats::qt((1 + level) / 2, pmax(direct$df, 1)) * linked_se
  limit <- function(sign) reported_ratio(measure, on_scales(linked + sign * margin, scale, "from"))
  cbind(direct, data.frame(
    estimate = reported_ratio(measure, direct$ratio), lower = limit(-1), upper = limit(1),
    se = if (measure$log) linked_se else direct$ratio_se
  ))
}

direct_errors <- function(panel, cells, sample, own) {
  ranges <- cells$ranges
  found <- from_core(
    rust_direct(list(sample = sample, quantity = own, cells = ranges, errors = TRUE))
  )
  se <- replace(found$se, found$support == 0, NA_real_)
  # A cell within one sampling unit shows no variance, however many units its group has.
  for (k in which(se < 1e-6 * found$plain_se)) {
    rows <- intersect(seq(ranges$before[k] + 1L, ranges$end[k]), which(own$used))
    if (design_df(panel, panel$person[cells$now[rows]]) < 1) se[k] <- NA_real_
  }
  start <- cells$times[1]
  time <- range_totals(ranges, own$weight * (cells$time - start)) / range_totals(ranges, own$weight)
  list(
    ratio = replace(found$ratio, !is.finite(found$ratio), NA_real_), ratio_se = se,
    support = found$support, n = range_totals(ranges, own$used), offset = time + start - cells$times
  )
}
