test_that("a group's degrees of freedom are those of survey's subset, in every class", {
  designs <- survey_designs()
  for (name in names(designs)) {
    design <- designs[[name]]
    panel <- suppressWarnings(quiet_panel(design = design))
    people <- tidy_people()[match(panel$ids, tidy_people()$id), ]
    for (chosen in list(1, c(1, 5, 6, 12))) {
      expected <- survey::degf(suppressWarnings(subset(design, school %in% chosen)))
      expect_equal(design_df(panel, which(people$school %in% chosen)), expected, label = name)
    }
  }
})

test_that("independent people have one fewer than their number, and nobody has none", {
  expect_equal(design_df(loud_panel()), 59)
  expect_equal(design_df(loud_panel(), c(4, 4, 9)), 1)
  expect_equal(design_df(loud_panel(), integer()), 0)
  expect_equal(design_df(loud_panel(design = survey_designs()$clustered), integer()), 0)
})

test_that("a time seen in one sampling unit has no interval, though its group has many", {
  data <- changed_survey(wave = wave + (school == 1))
  design <- survey::svydesign(~school, weights = ~weight, data = tidy_people())
  for (design in list(design, survey::as.svrepdesign(design))) {
    direct <- direct_associations(data, tidy_types[c(2, 5)], "id", "wave", design = design)
    expect_false(anyNA(direct$estimate))
    expect_identical(is.na(direct$lower), direct$time == 4)
  }
})

test_that("degrees of freedom that the user set on a replicate design hold for its groups", {
  design <- survey::as.svrepdesign(
    survey::svydesign(~school, weights = ~weight, data = tidy_people())
  )
  school <- tidy_people()$school
  # With survey's mark, and as they are set in versions that have none.
  for (df in list(structure(8, "set-by-user" = TRUE), 30)) {
    design$degf <- df
    panel <- loud_panel(design = design)
    expect_equal(design_df(panel, which(school <= 3)), c(df))
    expect_equal(design_df(panel, which(school == 1)), 0)
  }
})
