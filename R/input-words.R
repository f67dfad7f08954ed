# What the words of a label say: yes, no, or that there is no answer.

# Each is a whole phrase of a label, so that "Missing teeth" is an answer.
nonresponse_phrases <- c(
  "((system|user|item|data|value) )?missing( (value|data|answer|response|code|by design)s?)?",
  "sysmis", "((respondent|r) )?refus(e|ed|es|al)( to (answer|say|respond))?",
  "(declined?|unable|unwilling) to (answer|say|state|respond|disclose)",
  paste(
    "(i |id )?(would )?(prefer(s|red)?|rather|cho+se)( to)? not( to)?",
    "(say|answer|respond|disclose|state|specify)"
  ),
  "(i )?(do|does|did)(n| ?not| ?nt|n t) (know|answer|respond|apply|remember|recall)",
  "(i )?(do|does|did)( ?not| ?nt|n t) (wish|want) to (answer|say|disclose)",
  "(cant|cannot) (say|choose|remember|recall)", "blank", "withheld", "not sure",
  "un(known|answered|specified|disclosed|reported|stated|recorded|sure)",
  "no (answer|response|reply|data|information)( (given|provided))?",
  "((item|unit) )?non ?(response|interview|respondent|responding person)",
  "(question |item )?not (asked|answered|applicable|ascertained|available|in universe)",
  "not (interviewed|known|recorded|reported|stated|specified|provided|given|disclosed|collected)",
  "inap(p|plicable)?", "((legitimate|legit|logical|valid|invalid) )?skip(ped)?",
  "(dk|na|nan|null|niu|iap|rf)( (dk|na|ref|rf|refused))*", "dk ref", "-+", "[?]+",
  "keine angabe", "wei(ss|\u00df) nicht", "verweigert", "ne sait pas", "refus", "no sabe",
  "no contesta"
)

is_nonresponse_label <- function(label) {
  pattern <- paste0("^(", paste(nonresponse_phrases, collapse = "|"), ")$")
  holds <- function(label, quantifier) {
    vapply(label_phrases(label), function(phrases) {
      # "Yes, don't know" is an answer with a doubtful detail.
      quantifier(grepl(pattern, phrases, perl = TRUE)) && !phrases[1] %in% c("yes", "no")
    }, NA)
  }
  # So is "Independent (neither, no response)", whose brackets list more than nonresponse.
  glossed <- "^(.*\\p{L}{3}.*?)[[(](.+)[])] *$"
  part <- function(k) sub(glossed, k, text_key(label), perl = TRUE)
  holds(part("\\1"), any) | holds(part("\\2"), all)
}

yes_words <- c(
  "1", "yes", "y", "true", "t", "oui", "ja", "si", "s\u00ed", "s\u00ec", "sim", "present",
  "positive", "ever"
)

no_words <- c(
  "0", "no", "n", "false", "f", "non", "nein", "nee", "nej", "n\u00e3o", "nao", "absent",
  "negative", "never"
)
