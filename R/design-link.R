# The link between a design's rows and the panel's people.

variance_options <- c(
  "survey.lonely.psu", "survey.adjust.domain.lonely", "survey.ultimate.cluster"
)

#' Give each row of the data its `weight` and `design_row`, and drop people whom the design lacks
#' @noRd
join_design <- function(rows, design, data, time_name) {
  if (design$is_data) {
    rows$design_row <- rows$row
  } else {
    rows$design_row <- match_ids(rows$key, design$keys)
    report_unmatched_ids(rows, design)
    rows <- rows[!is.na(rows$design_row), ]
    if (anyDuplicated(design$keys, incomparables = NA)) {
      rows <- join_interviews(rows, design, data, time_name)
    }
  }
  rows$weight <- design$weights[rows$design_row]
  rows
}

report_unmatched_ids <- function(rows, design) {
  unmatched <- unique(rows$key[is.na(rows$design_row)])
  known <- unique(design$keys[design$weights > 0 & !is.na(design$keys)])
  if (all(is.na(rows$design_row))) {
    abort_input(c(
      "No id of the data is in the design.",
      x = "The data has {first_few(unmatched)}; the design has
           {if (length(known) > 0) first_few(known) else 'none'}.",
      i = "Write the ids in the same way in both, and check that any subset is not empty."
    ), "mixedsurvey_error_ids")
  }
  if (length(unmatched) > 0) {
    signal <- if (may_be_part(design$object)) inform_input else warn_input
    signal(c(
      "Leaving out {length(unmatched)} {?person/people} whom the design lacks:
       {name_some('id', unmatched)}.",
      i = "That is right for a subset of a design. Otherwise add them to the design."
    ), "mixedsurvey_unmatched_ids")
  }
  absent <- setdiff(known, design$keys[rows$design_row])
  if (length(absent) > 0) {
    inform_input(c(
      "{length(absent)} {?person/people} of the design {?has/have} no interview:
       {name_some('id', absent)}.",
      i = "Results describe those with interviews; the weights are not adjusted for the others."
    ), "mixedsurvey_unmatched_ids")
  }
}

#' Whether a design is likely to hold only some people on purpose
#'
#' `srvyr::filter()` leaves no trace, so any of srvyr's designs may have been cut by it.
#' @noRd
may_be_part <- function(object) {
  rlang::is_call(object$call, "subset") || inherits(object, "tbl_svy") ||
    !is.null(object[["phase2"]])
}

#' Join a design that has several rows per person
#'
#' Its rows are matched to interviews by time. Without times, a person's rows must agree.
#' @noRd
join_interviews <- function(rows, design, data, time_name) {
  owner <- match(design$keys, design$keys)
  if (!time_name %in% names(design$variables)) {
    differs <- abs(design$weights - design$weights[owner]) > 1e-9 * design$weights
    if (any(differs & !is.na(design$keys))) {
      abort_input(c(
        "The design's weight changes within {name_some('id', unique(design$keys[differs]))}, and
         the design has no column {.val {time_name}} to match its rows to interviews.",
        i = "Add that column and set {.arg varying}, or give a design with one row per person."
      ), "mixedsurvey_error_varying")
    }
    return(rows)
  }
  times <- suppressMessages(read_times(table_column(design$variables, time_name), time_name))
  found <- match_visits(
    paste(rows$design_row, rows$time), paste(owner, times$values), data, rows$row, design$variables
  )
  lacking <- is.na(found) & !is.na(rows$time)
  if (any(lacking)) {
    signal <- if (may_be_part(design$object)) inform_input else warn_input
    if (all(lacking)) signal <- abort_input
    signal(c(
      "The design has a row per interview, but none at the {.val {time_name}} of
       {name_some('row', rows$row[lacking])} of the data, which cannot be used.",
      i = "That is right for a subset of a design. Otherwise give a design with one row per person."
    ), "mixedsurvey_unmatched_ids")
  }
  rows$design_row[!is.na(found)] <- found[!is.na(found)]
  rows[!lacking, ]
}

#' For each of our visits, which are `rows` of `data`, the same one among those of `variables`
#'
#' Two interviews at one time are told apart by the other columns that both tables have and
#' otherwise agree on, and failing that by their order.
#' @noRd
match_visits <- function(ours, theirs, data, rows, variables) {
  found <- match(ours, theirs)
  repeated <- c(ours[duplicated(ours)], theirs[duplicated(theirs)])
  own <- ours %in% repeated
  if (!any(own)) return(found)
  other <- which(theirs %in% repeated)
  sure <- !own & !is.na(found)
  ours <- ours[own]
  theirs <- theirs[other]
  for (name in intersect(names(data), names(variables))) {
    columns <- list(data[[name]], variables[[name]])
    if (!all(vapply(columns, function(x) is.atomic(x) && is.null(dim(x)), NA))) next
    columns <- lapply(columns, function(x) as.vector(bare_values(x)))
    values <- columns[[1]][rows]
    if (!identical(values[sure], columns[[2]][found[sure]])) next
    keys <- list(paste(ours, values[own]), paste(theirs, columns[[2]][other]))
    # A column that was recoded in one table would leave some visit with no match at all.
    if (!all(ours[ours %in% theirs] %in% ours[keys[[1]] %in% keys[[2]]])) next
    ours <- keys[[1]]
    theirs <- keys[[2]]
  }
  numbered <- match(make.unique(ours, " #"), make.unique(theirs, " #"))
  replace(found, own, other[ifelse(is.na(numbered), match(ours, theirs), numbered)])
}

#' The design's row for each of `rows`, or `NULL` if its rows are not interviews
#' @noRd
interview_design_rows <- function(design, rows, time_name) {
  by_time <- anyDuplicated(design$keys, incomparables = NA) > 0 &&
    time_name %in% names(design$variables)
  if (design$is_data || by_time) rows$design_row
}

#' The stored design
#'
#' @param interviews Where interviews keep their weights, the design's row for each.
#' @return A list: the stripped `survey` design; for each of its `rows` in the panel, the `person`
#'   and the `share` of that person's value that the row carries; survey's `options` at this time;
#'   the degrees of freedom `df`; a `description`; the names of its `columns`; and any `interviews`.
#' @noRd
link_design <- function(design, rows, weights, interviews = NULL) {
  object <- mark_given_df(strip_design(design$object))
  first <- order(rows$person, rows$time, rows$design_row)
  first <- rows$design_row[first[!duplicated(rows$person[first])]]
  person <- match(design$keys, design$keys[first])
  person[design$weights == 0] <- NA
  if (anyDuplicated(person, incomparables = NA)) {
    object <- cluster_by_person(object, design$keys)
    kept <- !is.null(interviews)
    split <- split_people(object, person, first, design$weights, kept)
    if (length(split) > 0) warn_split_people(rows$keys[split], kept)
    if (!kept) person[person %in% split & !seq_along(person) %in% first] <- NA
  }
  linked <- which(!is.na(person))
  person <- person[linked]
  link <- list(
    survey = object,
    size = length(design$weights),
    rows = linked,
    person = person,
    share = (weights / as.vector(rowsum(design$weights[linked], person)))[person],
    options = lapply(stats::setNames(nm = variance_options), getOption)
  )
  link$interviews <- interviews
  check_design_variance(link)
  c(link, list(
    df = max(0, survey::degf(object)), description = design_description(object),
    columns = names(design$variables)
  ))
}

#' Make people the sampling units of a design that samples interviews one by one (`ids = ~1`)
#' @noRd
cluster_by_person <- function(object, keys) {
  if (!inherits(object, "survey.design2") || anyDuplicated(object$cluster[[1]])) return(object)
  stratum <- object$strata[[1]]
  unit <- paste(match(stratum, stratum), keys)
  unit <- match(unit, unit)
  people_per_row <- stats::ave(as.double(!duplicated(unit)), stratum)
  inform_input(
    "The design has no clusters and a row per interview; taking people as its sampling units.",
    "mixedsurvey_message_design"
  )
  object$cluster[[1]] <- unit
  sampled <- object$fpc$sampsize[, 1]
  object$fpc$sampsize[, 1] <- round(sampled * people_per_row)
  if (!is.null(object$fpc$popsize)) {
    object$fpc$popsize[, 1] <- object$fpc$popsize[, 1] * object$fpc$sampsize[, 1] / sampled
  }
  object
}

#' The people whose rows are not sampled together
#'
#' @param kept Whether interviews keep their weights. Each wave's replicates are then adjusted on
#'   their own, so that a person's rows are only nearly in proportion.
#' @noRd
split_people <- function(object, person, first, weights, kept) {
  if (inherits(object, "svyrep.design")) {
    shifts <- stats::weights(object, "analysis") / weights - 1
    change <- rowSums((shifts - shifts[first[person], , drop = FALSE])^2)
    size <- rowSums(shifts^2)
    apart <- change > 1e-12 * ncol(shifts) + if (kept) (size + size[first[person]]) / 2 else 0
  } else {
    stage <- if (is.null(object[["phase1"]])) object else object$phase1$sample
    unit <- paste(as.integer(factor(stage$strata[[1]])), stage$cluster[[1]])
    apart <- unit != unit[first[person]]
  }
  sort(unique(person[which(apart)]))
}

warn_split_people <- function(keys, kept) {
  warn_input(c(
    "The design puts one person's interviews in different sampling units or strata, for
     {name_some('id', keys)}.",
    i = if (kept) {
      "Variances then take those interviews to be independent. Give each person the unit and
       stratum in which they were first sampled, and resample people, not interviews."
    } else {
      "Each counts in the unit of their first interview. To choose otherwise, give a design with
       one row per person."
    }
  ), "mixedsurvey_warning_design")
}

#' Stop before sampling if survey cannot give this design's variances
#' @noRd
check_design_variance <- function(link) {
  trial <- replace(numeric(link$size), link$rows, sqrt(link$person))
  variance <- withCallingHandlers(
    tryCatch(stats::vcov(survey::svytotal(cbind(trial), link$survey)), error = identity),
    warning = function(warning) {
      warn_input("survey warns: {conditionMessage(warning)}", "mixedsurvey_warning_design")
      invokeRestart("muffleWarning")
    }
  )
  usable <- is.numeric(variance) && all(is.finite(variance)) && !anyNA(link$survey$repweights, TRUE)
  if (usable) return(invisible())
  cause <- if (is.numeric(variance)) "The variance is not finite." else conditionMessage(variance)
  if (grepl("only one PSU|lonely.psu", cause)) {
    abort_input(c(
      "The design has a stratum with a single sampling unit, which gives no variance.",
      x = "{cause}",
      i = "Merge it with a similar stratum, or set
           {.code options(survey.lonely.psu = \"adjust\")} before the fit."
    ), "mixedsurvey_error_lonely_psu")
  }
  abort_input(c(
    "The survey package cannot compute variances for this design.",
    x = "{cause}",
    i = "Check that {.fn survey::svytotal} works on it, and that no replicate weight is missing."
  ), "mixedsurvey_error_design")
}
