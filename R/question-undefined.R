# Why the data cannot define a row.

# Why the data cannot define a quantity in a group, or NA if they can: [quantity, group].
undefined_quantities <- function(panel, question) {
  sample <- lapply(question$sample, `[`, !is.na(question$sample$group))
  groups <- nrow(question$groups)
  applies <- applicability(panel)
  is_pair <- length(question$variables) == 2
  defining <- which(question$lag == 0 & names(panel$outcomes) %in% defining_columns(question))
  block <- sample$group + groups * (sample$stratum - 1L)
  constant_in <- function(values, kept) {
    kept <- which(kept & !is.na(values))
    varies <- values[kept] != values[kept][match(block[kept], block[kept])]
    tabulate(sample$group[kept], groups) > 0 & tabulate(sample$group[kept][varies], groups) == 0
  }
  reasons <- lapply(seq_len(quantity_count(question)), function(k) {
    sides <- quantity_sides(question, k, sample)
    exists <- Reduce(`&`, lapply(sides, function(side) {
      !applies[side$interviews, side$variable$outcome] %in% FALSE
    }))
    reason <- rep(NA_character_, groups)
    for (side in sides) {
      if (!is_pair && !side$variable$outcome %in% defining) next
      values <- variable_values(panel, side$variable, side$interviews)
      name <- side$variable$variable
      constant <- constant_in(values, exists)
      if (!any(constant)) next
      reason[constant] <- paste(name, "decides who is asked the other question")
      reason[constant_in(values, TRUE)] <- paste(
        name, "is constant in", if (ncol(question$strata) > 0) "each stratum" else "the group"
      )
    }
    unasked <- tabulate(sample$group, groups) > 0 & tabulate(sample$group[exists], groups) == 0
    replace(reason, unasked, paste(
      "nobody in the group is asked", asked_text(panel, lapply(sides, `[[`, "variable"))
    ))
  })
  do.call(rbind, reasons)
}

asked_text <- function(panel, variables) {
  names <- unique(names(panel$outcomes)[vapply(variables, `[[`, 0, "outcome")])
  names <- intersect(names, names(panel[["applies"]]))
  paste0(if (length(names) > 1) "both ", paste(names, collapse = " and "))
}

# The same for each row of a result, which may also be at a time when a question is not asked.
undefined_rows <- function(panel, question) {
  reasons <- by_row(question, question$undefined)
  if (length(panel[["applies"]]) == 0) {
    return(reasons)
  }
  asked <- lapply(list(now = question$times, then = question$times - question$lag), asked_at,
    panel = panel
  )
  unasked <- lapply(seq_len(quantity_count(question)), function(k) {
    sources <- quantity_sources(panel, question, k)
    name <- rep(NA_character_, length(question$times))
    for (side in names(asked)) {
      for (own in which(names(panel$outcomes) %in% sources[[side]])) {
        name[!asked[[side]][own, ]] <- names(panel$outcomes)[own]
      }
    }
    name
  })
  unasked <- rep_len(c(do.call(rbind, unasked)), length(reasons))
  ifelse(is.na(unasked), reasons, paste(unasked, "is not asked at that", panel$time_name))
}
