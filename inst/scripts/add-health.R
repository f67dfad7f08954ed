# The analysis of vignette("add-health"). Set the environment variable MIXEDSURVEY_ADD_HEALTH to
# the folder of your Add Health download; without it, the people are simulated.

# ---- data ----
library(mixedsurvey)
library(ggplot2)

folder <- Sys.getenv("MIXEDSURVEY_ADD_HEALTH")
if (nzchar(folder)) {
  interviews <- read_add_health(folder)
  data_source <- labs(subtitle = "Add Health public-use sample")
} else {
  interviews <- simulate_cohort(n = 3000, seed = 1, truth = FALSE)$data
  data_source <- labs(subtitle = "Simulated data: this shows nothing about real people")
}
people <- interviews[!duplicated(interviews$id), ]
design <- survey::svydesign(ids = ~school, weights = ~weight, data = people)
c(people = nrow(people), interviews = nrow(interviews), schools = length(unique(people$school)))

# ---- weights ----
ggplot(people, aes(log(weight))) +
  geom_histogram(bins = 40, fill = "grey40", colour = "white") +
  labs(x = "Log of the survey weight", y = "People") +
  theme_bw() +
  data_source

# ---- covariates ----
shares <- function(data, columns) {
  do.call(rbind, lapply(columns, function(column) {
    level <- as.factor(data[[column]])
    counts <- cbind(unweighted = table(level), weighted = xtabs(data$weight ~ level))
    cells <- as.data.frame.table(proportions(counts, 2))
    data.frame(column, setNames(cells, c("level", "kind", "share")))
  }))
}
share_bars <- function(table) {
  ggplot(table, aes(.data$share, .data$level, fill = .data$kind)) +
    geom_col(position = "dodge", na.rm = TRUE) +
    scale_x_continuous(breaks = seq(0, 0.8, by = 0.2)) +
    scale_y_discrete(limits = rev) +
    scale_fill_manual(NULL, values = c("grey70", "#004C82")) +
    labs(x = "Share", y = NULL) +
    theme_bw(base_size = 9) +
    theme(legend.position = "bottom", strip.text.y = element_text(angle = 0))
}
covariates <- c("sex", "race", "parent_educ")
share_bars(shares(people, covariates)) +
  facet_grid(column ~ ., scales = "free_y", space = "free_y") +
  data_source

# ---- answers ----
outcomes <- c(
  attracted_opposite = "binary", attracted_same = "binary",
  partners_opposite = "count", partners_same = "count", identity = "nominal"
)
banded <- interviews
for (count in c("partners_opposite", "partners_same")) {
  banded[[count]] <- cut(
    banded[[count]], c(-1, 0, 5, 10, 15, Inf), c("0", "1-5", "6-10", "11-15", "16+")
  )
}
banded$age <- cut(
  banded$age, c(0, 14, 17, 21, 25, 29, Inf), c("to 14", "15-17", "18-21", "22-25", "26-29", "30+")
)
by_wave <- do.call(rbind, lapply(split(banded, banded$wave), function(wave) {
  cbind(wave = paste("Wave", wave$wave[1]), shares(wave, c("age", names(outcomes))))
}))
share_bars(by_wave) + facet_grid(column ~ wave, scales = "free_y", space = "free_y") + data_source

# ---- fit ----
fit <- fit_mixed_survey(
  interviews, outcomes,
  id = "id", time = "age", wave = "wave", covariates = covariates, design = design, seed = 1
)
fit

# ---- ages ----
per_age <- table(interviews$age)
per_age
ages <- as.numeric(names(per_age)[per_age >= 30])
displayed <- function(x) x[x$time >= 18 | !startsWith(x$var2, "identity:"), ]
labels <- c(
  age = "Age", sex = "Sex", race = "Race", parent_educ = "Parents' education",
  attracted_opposite = "Attracted, opposite sex", attracted_same = "Attracted, same sex",
  partners_opposite = "Partners, opposite sex", partners_same = "Partners, same sex",
  identity = "Identity", mostly_heterosexual = "mostly heterosexual",
  mostly_homosexual = "mostly homosexual", female = "Women", male = "Men", white = "White",
  hispanic = "Hispanic", black = "Black", asian = "Asian", other = "Other"
)

# ---- overall ----
overall <- displayed(associations(fit, times = ages))
plot(overall, labels = labels) + data_source

# ---- change ----
differences(subset(overall, !startsWith(var2, "identity:")), times = c(14, 28))

# ---- sex ----
by_sex <- displayed(associations(fit, by = "sex", times = ages))
plot(by_sex, labels = labels) + data_source

# ---- sex-differences ----
gaps <- differences(by_sex, reference = "male")
plot(gaps, labels = labels) + data_source
tests <- test_change(gaps)
head(tests[order(tests$p_value), ])

# ---- race ----
some_ages <- ages[ages %% 3 == 0]
main <- c("attracted_same", "partners_opposite", "partners_same")
by_race <- associations(fit, by = "race", times = some_ages, pairs = main)
plot(by_race, labels = labels) + data_source

# ---- education ----
by_education <- associations(fit, by = "parent_educ", times = some_ages, pairs = main)
plot(by_education, labels = labels) + data_source

# ---- sex-within-race ----
by_both <- associations(fit, by = c("sex", "race"), times = some_ages, pairs = main)
plot(by_both, overlay = "sex", labels = labels) + data_source

# ---- summary ----
rejected <- function(x) {
  p_values <- test_change(x)$p_adjusted
  c(curves = sum(!is.na(p_values)), differ = sum(p_values < 0.05, na.rm = TRUE))
}
rbind(
  sex = rejected(subset(gaps, var1 %in% main & var2 %in% main)),
  race = rejected(differences(by_race)),
  parent_educ = rejected(differences(by_education)),
  sex_within_race = rejected(differences(by_both, between = "sex"))
)

# ---- check ----
check_fit(fit, times = some_ages)
