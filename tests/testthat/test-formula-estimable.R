# The reasons of a group's unestimable columns, whose kept ones must have full rank beside time.
reasons <- function(formula, ..., panel = formula_panel(), group = TRUE, cell = panel$time) {
  frame <- frame_of(panel, formula, ...)
  rows <- which((group & !is.na(cell))[frame$used])
  cell <- cell[frame$used][rows]
  found <- unestimable_columns(frame, rows, cell)
  slopes <- frame$x[rows, setdiff(found$kept, which(frame$terms$intercept)), drop = FALSE]
  whole <- cbind(model.matrix(~ factor(cell)), scale(slopes))
  expect_equal(qr(whole)$rank, ncol(whole))
  reasons <- stats::setNames(found$reason, frame$terms$term)
  structure(reasons[!is.na(reasons)], kept = frame$terms$term[found$kept])
}

test_that("a term times time is estimable only if both are constant", {
  found <- reasons(income ~ sex * time + poor + I(poor * log(time)))
  expect_named(found, c("time", "I(poor * log(time))", "sexm:time"))
  expect_match(found[1], "time alone")
  expect_match(found[2:3], "term times time")
  expect_named(reasons(income ~ sex * time, constant = ~ sex:time), c("time", "sexm:time"))
  expect_named(reasons(income ~ sex * time, constant = ~sex), c("time", "sexm:time"))
  expect_named(reasons(income ~ sex * time, constant = ~.), "time")
  expect_named(reasons(health ~ poor + factor(time > 21), constant = ~.), "factor(time > 21)TRUE")
})

test_that("so it is where cells pool nearby times", {
  data <- formula_survey()
  data$time <- data$time + with_seed(1, runif(nrow(data)))
  panel <- formula_panel(data)
  cell <- nearest_index(panel$time, default_times(panel))
  found <- reasons(income ~ sex * time + I((time - 22)^2) + year, panel = panel, cell = cell)
  expect_named(found, c("time", "I((time - 22)^2)", "sexm:time"))
  found <- reasons(income ~ sex + sex:time, constant = ~., panel = panel, cell = cell)
  expect_named(found, "sexm:time")
})

test_that("calendar years are told from age, but not from age and year of birth together", {
  expect_length(reasons(income ~ poor + factor(year)), 0)
  expect_length(reasons(income ~ poor + factor(year), constant = ~.), 0)
  expect_match(reasons(income ~ born + factor(year), constant = ~.), "2007 is collinear")
  expect_match(reasons(income ~ poor + I(1 - poor)), "^I.1 - poor. is collinear")
  expect_length(reasons(income ~ I(1e6 + drinks / 1e3) + year + I(year^2), constant = ~.), 0)
})

test_that("a group without the reference level has nothing that refers to it", {
  panel <- formula_panel()
  region <- panel$data$region[panel$row]
  found <- reasons(income ~ region * poor + drinks, group = region != "east")
  expect_match(found, "no reference level.*region = east")
  expect_equal(setdiff(attr(found, "kept"), names(found)), "drinks")
  expect_true(all(c("regionnorth", "regionnorth:poor") %in% attr(found, "kept")))
  expect_match(reasons(income ~ region + poor, group = region != "south"), "^regionsouth does not")
  expect_named(reasons(income ~ C(region, sum), group = region != "south"),
    c("(Intercept)", "C(region, sum)1", "C(region, sum)2")
  )
})

test_that("a group that is too small or too uniform estimates nothing", {
  frame <- frame_of(formula_panel(), poor ~ drinks)
  expect_match(unestimable_columns(frame, 1:2, 1:2)$reason, "too few")
  rows <- which(frame$y == 1)
  expect_match(unestimable_columns(frame, rows, frame$time[rows])$reason, "never varies")
})

test_that("an average effect is estimable if the group's own rows decide it", {
  panel <- formula_panel()
  frame <- frame_of(panel, income ~ region * drinks + sex * poor + married * time)
  effects <- formula_contrasts(frame)
  estimable <- function(group) {
    rows <- which(with(panel$data[panel$row, ], eval(group)))
    found <- unestimable_columns(frame, rows, frame$time[rows])
    Filter(function(term) {
      estimable_effect(effects$contrast(match(term, effects$terms$term)), found, rows)
    }, effects$terms$term)
  }
  expect_equal(estimable(quote(region != "east" & sex == "m")), c("drinks", "poor", "marriedTRUE"))
  expect_equal(
    estimable(quote(region != "south" & !married)), c("regionnorth", "drinks", "sexm", "poor")
  )
})
