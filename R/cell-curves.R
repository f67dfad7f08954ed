# From a question's observations to its curves. The core takes each quantity through its cells,
# their variances and the smoother, by itself and over all times, so that a row does not depend on
# which others are asked for.

curve_rules <- list(
  # Quantities whose observations are held at a time.
  batch = 8L,
  # A row is thin by the people within this share of the grid on each side.
  reach = 1 / 8,
  # The model's curves are taken at this many times at most, and run straight between them.
  knots = 40L
)

model_knots <- function(question) {
  spread_evenly(question$grid, curve_rules$knots)
}

#' Each quantity's estimates
#'
#' @param values A function like that of answer_values(). A regression's also gives each cell's
#'   `information`, a `unit`, and the errors `carried` from constant terms, or the `draws` of one.
#' @param request From result_request().
#' @param model The model's ratios [draw, quantity, knot, group], or NULL.
#' @return For each quantity, over times within groups: `n`, `thin` and the `direct` ratio. If the
#'   request is `designed`, also the `record` of its cells at the grid's times and each group's
#'   `design_effect`; and if it is to `calibrate`, the `draws` of the ratio.
#' @noRd
quantity_curves <- function(panel, question, cells, values, request, model = NULL) {
  sample <- core_sample(panel, cells, panel$errors)
  asked <- if (request$calibrate) question$times else numeric()
  shared <- list(
    sample = sample, cells = cells$ranges, times = cells$times, asked = asked,
    breaks = question$breaks, bin = nearest_index(cells$times, question$grid),
    bins = length(question$grid), cores = request$cores,
    spread = interpolation(model_knots(question), c(cells$times, asked))
  )
  describe <- window_summaries(panel, question, cells, sample)
  quantities <- seq_len(quantity_count(question))
  batches <- split(quantities, (quantities - 1L) %/% curve_rules$batch)
  found <- lapply(cli::cli_progress_along(batches, "Estimating"), function(batch) {
    inputs <- lapply(batches[[batch]], values)
    tasks <- Map(
      curve_task, inputs, batches[[batch]], MoreArgs = list(question, cells, request, model)
    )
    wanted <- request$designed & vapply(inputs, function(own) is.null(own$draws), NA)
    curves <- vector("list", length(inputs))
    curves[wanted] <- from_core(rust_curves(c(shared, list(quantities = tasks[wanted]))))
    Map(function(own, curve) {
      record <- c(curve[c("ratio", "size", "fitted", "errors")], own["scale"])
      c(describe(own, curve$direct), list(
        draws = own$draws %||% curve$draws, record = if (!is.null(curve)) record,
        design_effect = curve$design_effect
      ))
    }, inputs, curves)
  })
  do.call(c, found)
}

curve_task <- function(own, k, question, cells, request, model) {
  own$weight <- own$weight * is.na(question$undefined[k, ])[cells$group]
  prior <- if (any(is.finite(model[, k, , ]))) matrix(model[, k, , ], nrow(model))
  # The prior's part of the draws is the same only for the same quantity of the same people.
  identity <- c(
    request$seed, vapply(quantity_keys(question), function(key) as.character(key[k]), ""),
    names(question$groups), names(question$strata), question$condition$label, question$lag,
    question$formula
  )
  seed <- strtoi(substr(rlang::hash(enc2utf8(unname(identity))), 1, 7), 16L)
  c(own, list(seed = seed, model = prior))
}

# The matrix that takes values at some `knots` to `times`, in straight lines and level beyond them.
interpolation <- function(knots, times) {
  place <- if (length(knots) > 1) stats::approx(knots, seq_along(knots), times, rule = 2)$y else 1
  pmax(1 - abs(outer(rep_len(place, length(times)), seq_along(knots), "-")), 0)
}

# A function that gives a quantity's `n`, whether it is `thin`, and its `direct` ratio, at the
# question's times. A time that is far from all those of the grid is thin too.
window_summaries <- function(panel, question, cells, sample) {
  windows <- window_ranges(cells, question$times)
  grid <- question$grid
  reach <- curve_rules$reach * (length(grid) - 1)
  nearest <- nearest_index(question$times, grid)
  ends <- function(sign) grid[pmin(pmax(nearest + sign * floor(reach), 1), length(grid))]
  near <- window_ranges(cells, ends(-1), ends(1))
  always <- cell_ranges(cells, rep(-Inf, length(nearest)), rep(Inf, length(nearest)))
  outside <- pmax(grid[1] - question$times, question$times - grid[length(grid)])
  step <- diff(range(grid)) / max(length(grid) - 1, 1)
  beyond <- outside > (max(reach, 0.5) + 1e-6) * step
  person <- panel$person[cells$now]
  function(own, ratio) {
    is_constant <- !is.null(own$draws)
    thin <- from_core(rust_is_thin(c(own$table %||% own[c("x", "y")], list(
      used = as.integer(own$used), person = person, windows = if (is_constant) always else near
    ))))
    if (!is.null(question$formula)) {
      ratio <- NULL
    } else if (is.null(ratio) || !identical(windows, cells$ranges)) {
      request <- list(sample = sample, quantity = own, cells = windows, errors = FALSE)
      ratio <- from_core(rust_direct(request))$ratio
    }
    list(
      n = range_totals(windows, own$used), direct = ratio,
      thin = thin | beyond & !is_constant | rep(own$thin_groups %||% FALSE, each = length(nearest))
    )
  }
}

#' The size of the population at a question's times, with draws of it
#'
#' It is that of all groups, among the people to whom a quantity's questions apply.
#'
#' @return A `size` for each `column`, which has one for each row of the result, and a matrix of
#'   their `draws`.
#' @noRd
population_sizes <- function(panel, question, cells, weighting) {
  ruled <- lapply(seq_len(quantity_count(question)), function(k) {
    lapply(quantity_sources(panel, question, k), intersect, names(panel[["applies"]]))
  })
  applies <- applicability(panel)
  people <- weighting(observation_needs(question, cells, list(then = defining_columns(question))))
  asked <- vapply(unique(ruled), function(own) {
    exists <- cbind(
      applies[cells$now, own$now, drop = FALSE], applies[cells$then, own$then, drop = FALSE]
    )
    people$weight * (rowSums(!exists) == 0) %in% TRUE
  }, people$weight)
  dim(asked) <- c(length(people$weight), length(unique(ruled)))
  bin <- nearest_index(cells$time, question$grid)
  errors <- from_core(rust_total_errors(list(
    sample = core_sample(panel, cells, panel$errors), values = asked, total = bin,
    totals = length(question$grid), adjustments = people$adjustments
  )))
  if (length(bin) == 0) errors <- matrix(0, draw_count, length(question$grid) * ncol(asked))
  spread <- Matrix::kronecker(
    Matrix::Diagonal(ncol(asked)), Matrix::drop0(t(interpolation(question$grid, question$times)))
  )
  size <- lapply(seq_len(ncol(asked)), function(k) sum_by(asked[, k], bin, length(question$grid)))
  size <- as.vector(unlist(size) %*% spread)
  index <- row_indices(question)
  kind <- match(ruled, unique(ruled))[index$quantity]
  list(
    size = size, draws = as.matrix(errors %*% spread) + rep(size, each = draw_count),
    column = index$time + length(question$times) * (kind - 1L)
  )
}
