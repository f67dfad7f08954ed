#' Read the Add Health public-use files as a long panel
#'
#' Builds the panel of Kunihama, Halpern and Herring (2016) from waves I, III and IV of the National
#' Longitudinal Study of Adolescent to Adult Health. You download the files yourself, as study 21600
#' from ICPSR, under terms that forbid passing them on. The paper used the larger restricted sample,
#' so its figures will not be matched exactly.
#'
#' @param path The unzipped download: a folder that holds, at any depth, `.rda`, `.dta`, `.sav` or
#'   `.tsv` files. Files are found by their columns, in any letter case, not by their names. Text
#'   files saved again as `.csv`, `.txt` or `.tab` also work, in UTF-8 and with decimal points.
#'   Stata and SPSS files need haven.
#' @param weight The weight's column. The default is the one for waves I, III and IV together.
#'   People without this weight are left out. `"cross-sectional"` gives each interview its own
#'   wave's weight (`GSWGT1`, `GSWGT3_2` and `GSWGT4_2`), and so keeps people who missed a wave;
#'   or name three columns, one for each wave. Interviews without their wave's weight are left out.
#'   Fit such weights with `varying = c(weights = "keep")`.
#'
#' @return A data frame with a row per person and wave, and the columns of [simulate_cohort()]:
#'
#' | Column | Content |
#' |---|---|
#' | `id`, `wave` | `AID` as text; 1, 3 or 4 |
#' | `age` | completed years, from the months of birth and interview |
#' | `attracted_opposite`, `attracted_same` | 0 or 1 |
#' | `partners_opposite`, `partners_same` | counts of sexual partners |
#' | `identity` | five levels; missing in wave I, and for those attracted to neither sex |
#' | `sex` | from wave I, or from a later wave if refused there |
#' | `race` | the first that applies of Hispanic, Black, Asian, other or American Indian, white |
#' | `parent_educ` | the highest of the mother's, the father's and the parent's own report |
#' | `weight`, `school` | the weight, and `CLUSTER2`; the public files have no stratum |
#'
#' @section Partner counts:
#' The paper does not give its derivation, so this one is the package's. **The waves cover different
#' periods**, and a change in a count between waves is partly a change of question.
#'
#' * Wave I, recent partners: up to three romantic partners with whom there was intercourse, up to
#'   three non-romantic partners, and any further partners. The counts are missing if the further
#'   partners are of both sexes, or if an answer that they depend on is refused or unknown.
#' * Wave III, since 1995: the listed relationships that were sexual. With none listed, the counts
#'   are zero for those who never had intercourse, and otherwise missing.
#' * Wave IV, lifetime: as asked.
#'
#' **A refusal is never zero partners.** The wave I counts are missing after a refused gate question
#' (`H1RR1`, unless `RR_FLAG` let the person list partners, or `H1NR5`), and if a partner's card on
#' intercourse is blank. The wave III counts are missing if it is unknown whether a relationship
#' was sexual. A wave I file without the gate columns is read with a message.
#'
#' All formats give the same panel, with one exception. ICPSR's `.rda` files store both refusals and
#' legitimate skips as `NA`. A blank gate is then taken as refused. Behind the gates, where the
#' other answers do not show that a wave I question about a partner was asked, a refusal reads as no
#' such partner. The other formats keep the distinction, and are preferred when the folder has
#' several.
#'
#' @section Deaths:
#' These files do not say who died. With the default weight that does not matter, since everyone in
#' the panel lived to wave IV. With `"cross-sectional"` weights, a death can be taken for attrition.
#' If your files give deaths, add each person's age at death, with `NA` for the others, and name
#' that column as `exit` in [fit_mixed_survey()].
#'
#' @section Terms of use:
#' The panel, a fit and a checkpoint all hold people's records. Read your data's terms of use before
#' you share any of them, or pass records to an outside service.
#'
#' @examples
#' folder <- Sys.getenv("MIXEDSURVEY_ADD_HEALTH")
#' if (nzchar(folder)) {
#'   interviews <- read_add_health(folder)
#'   people <- interviews[!duplicated(interviews$id), c("id", "school", "weight")]
#'   design <- survey::svydesign(ids = ~school, weights = ~weight, data = people)
#'
#'   # Each wave's own weight, in a design whose rows are interviews.
#'   by_wave <- read_add_health(folder, weight = "cross-sectional")
#'   design <- survey::svydesign(ids = ~school, weights = ~weight, data = by_wave)
#' }
#'
#' # A folder without the files says what is needed.
#' try(read_add_health(R.home("etc")))
#' @export
read_add_health <- function(path, weight = "GSWGT134") {
  if (missing(path) || !rlang::is_string(path) || !dir.exists(path)) {
    abort_input(c(
      "{.arg path} must be the folder of the unzipped Add Health download.",
      x = if (!missing(path) && rlang::is_string(path)) "{.val {path}} is not a folder.",
      i = add_health_source
    ), "mixedsurvey_error_file")
  }
  weight <- add_health_weight_columns(weight)
  tables <- find_add_health_tables(path, add_health_parts(weight))
  weighted <- weighted_add_health_people(tables, weight)
  waves <- lapply(tables[c("wave_1", "wave_3", "wave_4")], function(table) {
    table[match(weighted$id, table$AID), ]
  })
  people <- add_health_covariates(waves)
  answers <- add_health_answers(waves, tables$relationships, people$sex)
  person <- answers$person
  panel <- cbind(
    id = weighted$id[person], answers[-1], people[person, ],
    weight = weighted$weights[cbind(person, match(answers$wave, c(1, 3, 4)))],
    school = weighted$school[person]
  )
  panel <- panel[order(person, answers$wave), ]
  unweighted <- is.na(panel$weight)
  if (any(unweighted)) {
    inform_input(
      "Leaving out {sum(unweighted)} interview{?s} with no weight for that wave.",
      "mixedsurvey_message_weights"
    )
  }
  panel <- panel[!unweighted, ]
  row.names(panel) <- NULL
  panel
}

#' The weight's column in each of the three waves
#' @noRd
add_health_weight_columns <- function(weight) {
  if (!is.character(weight) || !length(weight) %in% c(1, 3) || any(weight %in% c(NA, ""))) {
    abort_argument(weight, "weight", "\"cross-sectional\", one column's name, or one for each wave")
  }
  if (identical(loose_key(unname(weight)), "crosssectional")) {
    return(c("GSWGT1", "GSWGT3_2", "GSWGT4_2"))
  }
  rep_len(toupper(weight), 3)
}

#' The files that the panel needs: what each is, and its columns besides `AID`
#' @noRd
add_health_parts <- function(weight) {
  partner_items <- c("H1RI20_", "H1RI21O", "H1RI24A", "H1RX20_", "H1NR15_")
  weights <- lapply(unique(weight), function(name) {
    file <- switch(substr(name, 1, 7), GSWGT1 = "DS0004", GSWGT3 = , GSWGT3_ = "DS0021", "DS0031")
    list(title = paste0("weights file (", file, ")"), columns = c(name, "CLUSTER2"))
  })
  interviews <- list(
    wave_1 = list(title = "wave I interview file (DS0001)", optional = wave_1_gates, columns = c(
      "H1NR1", "H1NR2", "H1GI1M", "H1GI1Y", "IMONTH", "IYEAR", "BIO_SEX", "H1GI4",
      paste0("H1GI6", LETTERS[1:5]), "H1RM1", "H1RF1", "PA12", outer(partner_items, 1:3, paste0),
      "H1NR44", "H1NR45", "H1NR47", "H1NR53"
    )),
    wave_3 = list(title = "wave III interview file (DS0008)", columns = c(
      "H3SE1", "H3SE11", "H3SE12", "H3SE13", "H3OD1M", "H3OD1Y", "IMONTH3", "IYEAR3", "BIO_SEX3"
    )),
    relationships = list(
      title = "wave III relationships file (DS0009)", columns = c("H3TR3", "H3TR8"), long = TRUE
    ),
    wave_4 = list(title = "wave IV interview file (DS0022)", columns = c(
      "H4SE13", "H4SE19", "H4SE29", "H4SE30", "H4SE31", "H4OD1M", "H4OD1Y", "IMONTH4", "IYEAR4",
      "BIO_SEX4"
    ))
  )
  c(interviews, stats::setNames(weights, make.unique(rep("weights", length(weights)))))
}

#' The `id` and `school` of people with a weight, and their `weights` with a column per wave
#' @noRd
weighted_add_health_people <- function(tables, weight) {
  files <- lapply(weight, function(name) {
    file <- Find(function(table) all(c(name, "CLUSTER2") %in% names(table)), tables)
    file <- file[which(file[[name]] > 0), ]
    list(id = file$AID, weight = file[[name]], school = file$CLUSTER2)
  })
  weighted <- unique(unlist(lapply(files, `[[`, "id")))
  weight <- unique(weight)
  interviewed <- unique(c(tables$wave_1$AID, tables$wave_3$AID, tables$wave_4$AID))
  ids <- sorted_ids(intersect(weighted, interviewed))
  if (length(ids) == 0) {
    abort_input(c(
      "No one in the interview files has a positive weight {.val {weight}}.",
      i = "Check that all the files come from one download."
    ), "mixedsurvey_error_file")
  }
  absent <- setdiff(weighted, tables$wave_1$AID)
  if (length(absent) > 0) {
    warn_input(c(
      "The wave I file lacks {length(absent)} {?person/people} with a weight:
       {name_some('id', absent)}.",
      i = "Check that the file is whole, and that all the files come from one download."
    ), "mixedsurvey_unmatched_ids")
  }
  if (length(interviewed) > length(ids)) {
    inform_input(
      "Keeping the {length(ids)} of {length(interviewed)} people who have the weight
       {.or {.val {weight}}}.",
      "mixedsurvey_message_weights"
    )
  }
  per_wave <- function(column) lapply(files, function(file) file[[column]][match(ids, file$id)])
  list(
    id = ids, weights = do.call(cbind, per_wave("weight")),
    school = as.integer(do.call(first_known, per_wave("school")))
  )
}
