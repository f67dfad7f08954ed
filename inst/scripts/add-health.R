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
  interviews <- simulate_cohort(n = 4200, seed = 1, truth = FALSE)$data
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
  id = "id", time = "age", covariates = covariates, design = design,
  options = model_options(count_cuts = "log"), seed = 1
)
fit

# ---- ages ----
per_age <- table(interviews$age)
per_age
ages <- as.numeric(names(per_age)[per_age >= 30])
displayed <- function(x) x[x$time >= 18 | !startsWith(x$var2, "identity:"), ]

# ---- overall ----
overall <- displayed(associations(fit, times = ages))
plot(overall) + data_source

# ---- change ----
differences(subset(overall, !startsWith(var2, "identity:")), times = c(14, 28))

# ---- sex ----
by_sex <- displayed(associations(fit, by = "sex", times = ages))
plot(by_sex) + data_source

# ---- sex-differences ----
gaps <- differences(by_sex, reference = "male")
plot(gaps) + data_source
at_28 <- subset(gaps, time == 28)
head(at_28[order(-abs(at_28$estimate) / (at_28$upper - at_28$lower)), ])

# ---- race ----
some_ages <- ages[ages %% 3 == 0]
main_pairs <- function(x) x[x$var2 %in% c(names(outcomes), "identity:heterosexual"), ]
by_race <- displayed(associations(fit, by = "race", times = some_ages))
plot(main_pairs(by_race)) + data_source

# ---- education ----
by_education <- displayed(associations(fit, by = "parent_educ", times = some_ages))
plot(main_pairs(by_education)) + data_source

# ---- sex-within-race ----
by_both <- displayed(associations(fit, by = c("sex", "race"), times = some_ages))
partners <- subset(by_both, var1 != "attracted_opposite" & startsWith(var2, "partners"))
plot(partners, overlay = "sex", ncol = length(unique(partners$race))) + data_source

# ---- summary ----
excludes_zero <- function(x) with(x[x$n > 0, ], mean(lower > 0 | upper < 0, na.rm = TRUE))
round(c(
  sex = excludes_zero(gaps),
  race = excludes_zero(differences(by_race)),
  parent_educ = excludes_zero(differences(by_education)),
  sex_within_race = excludes_zero(differences(by_both, between = "sex"))
), 2)

# ---- check ----
check_fit(fit, by = "sex", times = some_ages)
