# Loads what the benchmarks share. Attach mixedsurvey, then source this file with `chdir = TRUE`.
# The helpers come from this folder, so that they can measure any installed version.

for (helper in c(
  "command-line.R", "tables.R", "tasks.R", "surveys.R", "real-panels.R", "simulated-panels.R",
  "planted-panels.R", "ask.R", "direct.R", "smoothers.R", "score.R",
  list.files(pattern = "^designs-")
)) {
  source(helper, local = TRUE)
}
