# The paper's variables, from Add Health's codes. `waves` holds the files of waves I, III and IV,
# each with one row per person in the same order, all `NA` for those not interviewed.

#' Values outside `valid` are codes for missing answers
#' @noRd
valid_codes <- function(x, valid) {
  as.integer(ifelse(x %in% valid, x, NA))
}

first_known <- function(...) {
  Reduce(function(x, y) ifelse(is.na(x), y, x), list(...))
}

add_health_covariates <- function(waves) {
  first <- waves$wave_1
  sex <- first_known(
    valid_codes(first$BIO_SEX, 1:2), valid_codes(waves$wave_3$BIO_SEX3, 1:2),
    valid_codes(waves$wave_4$BIO_SEX4, 1:2)
  )
  marked <- function(item, race) ifelse(first[[item]] %in% 1, race, NA)
  race <- first_known(
    marked("H1GI4", "hispanic"), marked("H1GI6B", "black"), marked("H1GI6D", "asian"),
    marked("H1GI6C", "other"), marked("H1GI6E", "other"), marked("H1GI6A", "white")
  )
  # Code 10 is "never went to school".
  schooling <- function(item) c(1, 1, 1, 2, 2, 3, 3, 4, 4, 1)[valid_codes(first[[item]], 1:10)]
  education <- pmax(schooling("H1RM1"), schooling("H1RF1"), schooling("PA12"), na.rm = TRUE)
  data.frame(
    sex = factor(sex, 1:2, c("male", "female")),
    race = factor(race, c("white", "hispanic", "black", "asian", "other")),
    parent_educ = ordered(
      education, 1:4, c("less_than_high_school", "high_school", "some_college", "college")
    )
  )
}

#' The answers of all waves, with a row per interview; `person` is the row of `waves`
#' @noRd
add_health_answers <- function(waves, relationships, sex) {
  first <- waves$wave_1
  third <- waves$wave_3
  fourth <- waves$wave_4
  births <- list(
    month_number(first$H1GI1M, first$H1GI1Y, 1960:1990),
    month_number(third$H3OD1M, third$H3OD1Y, 1960:1990),
    month_number(fourth$H4OD1M, fourth$H4OD1Y, 1960:1990)
  )
  # Each of `attracted` and `partners` has a column for males, then one for females.
  interviews <- function(wave, file, birth, month, year, attracted, partners, identity) {
    months <- month_number(month, year, 1994:2010) - do.call(first_known, c(births[birth], births))
    attracted <- matrix(valid_codes(attracted, 0:1), ncol = 2)
    same <- cbind(seq_along(sex), as.integer(sex))
    opposite <- cbind(seq_along(sex), 3L - as.integer(sex))
    data.frame(
      person = seq_along(sex), wave = wave, age = as.integer(months %/% 12),
      attracted_opposite = attracted[opposite], attracted_same = attracted[same],
      partners_opposite = as.integer(partners[opposite]),
      partners_same = as.integer(partners[same]),
      identity = factor(identity, c(1, 2, 4, 5, 3), c(
        "heterosexual", "mostly_heterosexual", "mostly_homosexual", "homosexual", "bisexual"
      ))
    )[!is.na(file$AID), ]
  }
  rbind(
    interviews(
      1L, first, 1, first$IMONTH, first$IYEAR, c(first$H1NR2, first$H1NR1),
      wave_1_partners(first), NA
    ),
    interviews(
      3L, third, 2, third$IMONTH3, third$IYEAR3, c(third$H3SE12, third$H3SE11),
      wave_3_partners(third, relationships), third$H3SE13
    ),
    interviews(
      4L, fourth, 3, fourth$IMONTH4, fourth$IYEAR4, c(fourth$H4SE30, fourth$H4SE29),
      matrix(valid_codes(c(fourth$H4SE13, fourth$H4SE19), 0:995), ncol = 2), fourth$H4SE31
    )
  )
}

#' Months since year 0; years may have two digits, and those outside `years` are missing codes
#' @noRd
month_number <- function(month, year, years) {
  12 * valid_codes(ifelse(year < 100, year + 1900, year), years) + valid_codes(month, 1:12)
}

#' `count` partners of `sex`, as columns for males and females; unknown if either is needed and
#' unknown
#' @noRd
partners_by_sex <- function(count, sex) {
  partners <- count * outer(valid_codes(sex, 1:2), 1:2, "==")
  partners[count %in% 0, ] <- 0
  partners
}

is_refusal <- function(x) {
  x %in% c(6, 8, 9)
}

#' 1 or 0 if a partner is reported or not, and `NA` if that is unknown
#' @noRd
reported <- function(yes, unknown) {
  ifelse(yes, 1, ifelse(unknown, NA, 0))
}

wave_1_partners <- function(file) {
  more <- reported(file$H1NR44 %in% 1, is_refusal(file$H1NR44))
  total <- partners_by_sex(
    ifelse(more == 1, valid_codes(file$H1NR45, 1:95), 0),
    first_known(valid_codes(file$H1NR47, 1:2), file$H1NR53)
  )
  any_romantic <- FALSE
  any_other <- file$H1NR44 %in% 0:1
  for (k in 1:3) {
    item <- function(stem) file[[paste0(stem, k)]]
    card <- item("H1RI21O")
    asked <- item("H1RI24A")
    sex <- item("H1RI20_")
    listed <- sex %in% 1:2 | is_refusal(sex) | card %in% 1:2 | asked %in% 0:1
    romantic <- reported(
      card %in% 1 | asked %in% 1,
      is_refusal(card) | is_refusal(asked) | (listed & is.na(card)) |
        (is_refusal(sex) & !asked %in% 0)
    )
    other_sex <- first_known(valid_codes(item("H1RX20_"), 1:2), valid_codes(item("H1NR15_"), 1:2))
    other <- reported(!is.na(other_sex), is_refusal(item("H1RX20_")) | is_refusal(item("H1NR15_")))
    total <- total + partners_by_sex(romantic, sex) + partners_by_sex(other, other_sex)
    any_romantic <- any_romantic | listed
    any_other <- any_other | !is.na(other_sex)
  }
  total[unanswered_gates(file, any_romantic, any_other), ] <- NA
  total
}

wave_1_gates <- c("H1RR1", "RR_FLAG", "H1NR5")

#' Whose partners were skipped for want of an answer, and not for having none
#'
#' @param any_romantic,any_other Whether the items behind each gate were answered.
#' @noRd
unanswered_gates <- function(file, any_romantic, any_other) {
  absent <- setdiff(wave_1_gates, names(file))
  if (length(absent) > 0) {
    inform_input(c(
      "The wave I file lacks the gate {name_some('column', absent)}.",
      x = "People who refused such a question cannot be told from those who had no partners.",
      i = "Use the whole file to make their counts missing, not zero."
    ), "mixedsurvey_message_gates")
    file[absent] <- 7
  }
  # A blank gate is a refusal in an `.rda` file, unless the items behind it show otherwise.
  # RR_FLAG lets people in to the romantic partners' items without a yes to H1RR1.
  let_in <- any_romantic & !file$RR_FLAG %in% 0
  (is_refusal(file$H1RR1) & !let_in) | (is.na(file$H1RR1) & !any_romantic) |
    (is_refusal(file$RR_FLAG) & !any_romantic) |
    is_refusal(file$H1NR5) | (is.na(file$H1NR5) & !any_other)
}

wave_3_partners <- function(file, relationships) {
  sexual <- as.double(valid_codes(relationships$H3TR8, 0:1))
  listed <- rowsum(partners_by_sex(sexual, relationships$H3TR3), relationships$AID)
  row <- match(file$AID, rownames(listed))
  partners <- listed[row, , drop = FALSE]
  partners[is.na(row) & file$H3SE1 %in% 0, ] <- 0
  partners
}
