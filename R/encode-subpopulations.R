# Who a question is about, as the core takes it.
#
# Covariate space is cut into cells, and cells that the question does not tell apart form a region.
# An item is an outcome at the row's time, or at the earlier time of a lag. The people of a group
# and stratum, to whom some variables apply, are a union of disjoint boxes: each is a region, some
# times, and for each item some classes of its answers. Regions and classes depend on neither the
# times nor the pairs that are asked for, so that a row's value does not.

# What the functions below share: the conditions, an axis for each column, and the cells.
question_space <- function(fit, question) {
  panel <- fit$panel
  rules <- lapply(seq_along(panel$outcomes), applies_condition, panel = panel)
  grouping <- c(names(question$groups), names(question$strata))
  used <- c(grouping, unlist(lapply(question$variables, `[[`, "variable")))
  definitions <- question$define[names(question$define) %in% used]
  conditions <- c(list(question$condition), rules, unname(definitions))
  columns <- unique(c(grouping, unlist(lapply(conditions, `[[`, "columns"))))
  columns <- setdiff(columns, c(panel$time_name, names(definitions)))
  axes <- lapply(stats::setNames(nm = columns), function(name) {
    column_axis(fit, name, conditions, name %in% grouping)
  })
  list(
    panel = panel, question = question, rules = rules, axes = axes,
    people = length(fit$model$record$weights),
    cells = combinations(axis_sizes(axes[columns %in% names(panel$covariates)])),
    defining = unique(c(grouping, question$condition$columns)),
    standardised = identical(question$moments, "mean") && ncol(question$strata) > 0
  )
}

axis_sizes <- function(axes) {
  vapply(axes, function(axis) length(axis$points), 0L)
}

# Every combination of indices up to the named sizes, the first changing fastest.
combinations <- function(sizes) {
  if (prod(sizes) > request_limits$combinations) {
    abort_too_large("its conditions tell apart {format_count(prod(sizes))} kinds of people")
  }
  count <- prod(sizes)
  list2DF(Map(function(size, each) rep(seq_len(size), each = each, length.out = count),
              sizes, cumprod(sizes) / sizes), count)
}

# Items are numbered by outcome, and those of the earlier time after all of the row's time.
item_numbers <- function(panel, outcomes, earlier) {
  outcomes + length(panel$outcomes) * earlier
}

item_outcomes <- function(panel, items) {
  (items - 1L) %% length(panel$outcomes) + 1L
}

#' Every combination of the cells, and of the times and classes that some columns need
#'
#' @param now,then The columns that are taken at the row's time, and at the earlier one.
#' @return A data frame of indices: `time`, a column named by each item's number, and `cell`.
#' @noRd
space_grid <- function(space, now, then, cells = nrow(space$cells)) {
  panel <- space$panel
  items <- function(columns, earlier) {
    item_numbers(panel, space_outcomes(space, columns), earlier)
  }
  items <- union(items(now, FALSE), items(then, space$question$lag > 0))
  sizes <- axis_sizes(space$axes[names(panel$outcomes)[item_outcomes(panel, items)]])
  times <- if (panel$time_name %in% c(now, then)) length(space$question$times)
  combinations(c(time = times, stats::setNames(sizes, items), cell = cells))
}

# The indices of the outcomes that some columns are, or are made of.
space_outcomes <- function(space, columns) {
  which(names(space$panel$outcomes) %in% source_columns(space$question$define, columns))
}

# The values of some columns on such a grid, in the panel's coding.
grid_values <- function(space, grid, columns, earlier) {
  panel <- space$panel
  lag <- space$question$lag * earlier
  define <- space$question$define
  values <- list2DF(lapply(stats::setNames(nm = source_columns(define, columns)), function(name) {
    if (name == panel$time_name) {
      return(space$question$times[grid$time] - lag)
    }
    item <- item_numbers(panel, match(name, names(panel$outcomes)), lag > 0)
    classes <- if (is.na(item)) space$cells[[name]][grid$cell] else grid[[as.character(item)]]
    space$axes[[name]]$points[classes]
  }), nrow(grid))
  with_defined(values, define, columns)
}

# Each row's `stratum`, and its `group`, which is NA outside the subset.
grid_membership <- function(space, grid) {
  question <- space$question
  values <- grid_values(space, grid, space$defining, TRUE)
  group <- match_rows(values, question$groups)
  list(
    group = replace(group, !meets_condition(question$condition, values), NA),
    stratum = match_rows(values, question$strata)
  )
}

#' The regions
#'
#' @param points For each group, or NULL for default_points().
#' @return The region of each cell (`of_cell`, NA if it is not needed), and the regions' `points`.
#' @noRd
space_regions <- function(space, points) {
  grid <- space_grid(space, NULL, space$defining)
  member <- grid_membership(space, grid)
  by_cell <- function(x) apply(matrix(x, ncol = nrow(space$cells)), 2, paste, collapse = " ")
  signs <- lapply(space$rules, function(rule) {
    covariates <- intersect(rule$columns, names(space$cells))
    if (length(covariates) == 0 || space$panel$time_name %in% rule$columns) {
      return(as.list(space$cells[covariates]))
    }
    own <- space_grid(space, rule$columns, NULL)
    list(by_cell(meets_condition(rule, grid_values(space, own, rule$columns, FALSE))))
  })
  signs <- do.call(paste, unname(c(lapply(member, by_cell), unlist(signs, recursive = FALSE))))
  inside <- !is.na(member$group) & !is.na(member$stratum)
  needed <- if (space$standardised) signs else signs[grid$cell[inside]]
  region <- match(signs, unique(needed))
  count <- length(unique(needed))

  shares <- sum_by(cell_shares(space)[!is.na(region)], region[!is.na(region)], count)
  served <- unique(data.frame(group = member$group, region = region[grid$cell])[inside, ])
  list(of_cell = region, points = region_points(space, shares, served, points))
}

# A group's regions divide its points by their `shares` of the sample. `served` pairs each group
# with its regions.
region_points <- function(space, shares, served, points) {
  divided <- function(share, whole) {
    share / whole * (points %||% default_points(space$question, whole * space$people))
  }
  own <- shares[served$region]
  own <- divided(own, stats::ave(own, served$group, FUN = sum))
  own <- c(tapply(own, factor(served$region, seq_along(shares)), max, default = 0))
  if (space$standardised && !all(names(space$question$strata) %in% names(space$cells))) {
    own <- pmax(own, divided(shares, 1))
  }
  pmax(round(own), integration_effort$region_points)
}

# About each cell's share of the sample, and never zero.
cell_shares <- function(space) {
  columns <- names(space$cells)
  classes <- Map(axis_classes, space$axes[columns], space$panel$covariates[columns])
  cell <- match_rows(list2DF(classes, length(space$panel$ids)), space$cells)
  proportions(tabulate(cell, nrow(space$cells)) + 0.5)
}

#' The boxes of the people to whom some outcomes apply
#'
#' @param now,then Those outcomes' indices, at the row's time and at the earlier one.
#' @param everyone Whether to give the whole population's strata, as a group after the last.
#' @return A data frame of `region`, `group` and `stratum`, and of text that lists the allowed
#'   indices for `time` and for each item that matters.
#' @noRd
space_boxes <- function(space, regions, now, then, everyone = FALSE) {
  question <- space$question
  defining <- if (everyone) names(question$strata) else space$defining
  then <- union(then, space_outcomes(space, defining))
  columns <- function(outcomes) unlist(lapply(space$rules[outcomes], `[[`, "columns"))
  grid <- space_grid(space, columns(now), c(defining, columns(then)), length(regions$points))
  boxes <- data.frame(grid[names(grid) != "cell"], region = grid$cell, check.names = FALSE)
  grid$cell <- match(grid$cell, regions$of_cell)
  boxes[c("group", "stratum")] <- if (everyone) {
    strata <- match_rows(grid_values(space, grid, defining, TRUE), question$strata)
    list(nrow(question$groups) + 1L, strata)
  } else {
    grid_membership(space, grid)
  }
  holds <- function(outcome, earlier) {
    rule <- space$rules[[outcome]]
    meets_condition(rule, grid_values(space, grid, as.character(rule$columns), earlier))
  }
  rules <- c(lapply(now, holds, FALSE), lapply(then, holds, TRUE))
  inside <- Reduce(`&`, rules, stats::complete.cases(boxes))
  Reduce(merge_boxes, setdiff(names(grid), "cell"), boxes[inside, , drop = FALSE])
}

# Joins the boxes that differ on one axis alone.
merge_boxes <- function(boxes, axis) {
  others <- boxes[names(boxes) != axis]
  first <- match_rows(others, others)
  allowed <- vapply(split(boxes[[axis]], first), paste, "", collapse = " ")
  boxes <- boxes[!duplicated(first), , drop = FALSE]
  boxes[[axis]] <- unname(allowed)
  boxes
}

# The cells of the regions, as bounds on the model's scale.
region_record <- function(fit, space, regions) {
  kept <- !is.na(regions$of_cell)
  named <- match(names(space$cells), names(fit$panel$covariates))
  side <- function(upper) {
    do.call(rbind, Map(function(coding, axis, classes) {
      bounds <- encode_covariate(coding, axis$cuts %||% axis$points)
      if (is.null(axis$cuts)) bounds[classes[kept]] else c(-Inf, bounds, Inf)[classes[kept] + upper]
    }, fit$model$coding$covariates[named], space$axes[names(space$cells)], space$cells))
  }
  list(
    region_points = regions$points, cell_regions = regions$of_cell[kept] - 1,
    cell_covariates = named - 1, cell_lower = side(FALSE), cell_upper = side(TRUE)
  )
}

#' The boxes, with a flag for each time and for each bin of the items that they restrict
#'
#' @param boxes For each domain, a value of space_boxes().
#' @param bins For each of the `items`.
#' @noRd
box_record <- function(space, boxes, items, bins) {
  column <- function(name) unlist(lapply(boxes, function(own) own[[name]] %||% rep(NA, nrow(own))))
  flags <- function(axis, classes) {
    allowed <- strsplit(as.character(column(axis)), " ", fixed = TRUE)
    unlist(lapply(allowed, function(own) anyNA(own) | classes %in% as.integer(own)))
  }
  restricted <- which(items %in% restricted_items(boxes))
  allowed <- lapply(restricted, function(at) {
    axis <- space$axes[[names(space$panel$outcomes)[item_outcomes(space$panel, items[at])]]]
    numbered(list(box_bins = flags(as.character(items[at]), bin_classes(axis, bins[[at]]))), at)
  })
  c(unlist(allowed, recursive = FALSE), list(
    box_items = restricted - 1, box_regions = column("region") - 1,
    box_groups = column("group") - 1, box_strata = column("stratum") - 1,
    box_domains = rep(seq_along(boxes), vapply(boxes, nrow, 0L)) - 1,
    box_times = flags("time", seq_along(space$question$times))
  ))
}

# The class on an outcome's axis of each of its bins.
bin_classes <- function(axis, bins) {
  axis_classes(axis, if (length(bins$edges) > 0) c(bins$edges, Inf) else bins$means)
}

restricted_items <- function(boxes) {
  as.integer(setdiff(unlist(lapply(boxes, names)), c("time", "region", "group", "stratum")))
}
