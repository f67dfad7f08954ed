# Invented records in the layout and raw codes of Add Health's public-use files.
invented_add_health <- function() {
  id <- 90000001:90000008
  table <- function(part, fill, ...) {
    columns <- add_health_parts("GSWGT134")[[part]]$columns
    values <- utils::modifyList(as.list(stats::setNames(rep(fill, length(columns)), columns)),
                                list(...))
    data.frame(AID = as.character(id), values, UNUSED = 5)
  }
  list(
    DS0001 = table(
      "wave_1", 7,
      BIO_SEX = c(1, 2, 6, 1, 2, 1, 2, 1), H1GI1M = c(3, 7, 96, 1, 1, 1, 1, 1),
      H1GI1Y = c(80, 78, 96, 79, 79, 79, 79, 79), IMONTH = 6, IYEAR = c(95, 94, rep(95, 6)),
      H1NR1 = c(1, 0, 1, 6, 7, 8, 9, 1), H1NR2 = c(0, 1, 1, 9, 8, 7, 6, 0),
      H1GI4 = c(0, 1, 0, 0, 0, 6, 8, 0), H1GI6A = c(1, 1, 1, 0, 0, 6, 8, 1),
      H1GI6B = c(0, 0, 1, 0, 0, 6, 8, 0), H1GI6C = c(0, 0, 0, 0, 1, 6, 8, 0),
      H1GI6D = c(0, 0, 0, 1, 0, 6, 8, 0), H1GI6E = c(0, 0, 0, 0, 0, 6, 8, 0),
      H1RM1 = c(10, 4, 11, 12, 96, 98, 99, 1), H1RF1 = c(97, 8, 6, 97, 97, 11, 12, 1),
      PA12 = c(3, 5, 96, 5, 10, NA, 96, 1),
      H1RR1 = c(1, 1, 1, 1, 0, 0, 0, 0), RR_FLAG = 0, H1NR5 = c(1, 1, 0, 0, 1, 1, 1, 0),
      H1RI20_1 = c(2, 1, 1, 6, 7, 7, 7, 7), H1RI21O1 = c(1, 2, 2, 1, 7, 7, 7, 7),
      H1RI24A1 = c(7, 1, 0, 7, 7, 7, 7, 7), H1RX20_2 = c(2, rep(7, 7)),
      H1NR15_3 = c(1, rep(7, 7)), H1NR44 = c(0, 1, 7, 7, 1, 1, 1, 7),
      H1NR45 = c(97, 4, 97, 97, 2, 98, 1, 97), H1NR47 = c(7, 7, 7, 7, 7, 7, 2, 7),
      H1NR53 = c(7, 1, 7, 7, 3, 1, 7, 7)
    ),
    DS0008 = table(
      "wave_3", 1,
      BIO_SEX3 = c(1, 2, 2, 1, 2, 1, 2, 1), H3OD1M = c(3, 7, 9, 1, 1, 1, 1, 1),
      H3OD1Y = c(1980, 1978, 1981, rep(1979, 5)), IMONTH3 = 8, IYEAR3 = 2001,
      H3SE1 = c(1, 1, 0, 1, 6, 1, 1, 1), H3SE11 = c(1, 1, 0, 6, 8, 9, 1, 1),
      H3SE12 = c(0, 1, 1, 9, 6, 8, 1, 0), H3SE13 = c(1, 3, 2, 96, 98, 6, 4, 1)
    ),
    DS0009 = data.frame(
      AID = as.character(id[c(1, 1, 1, 2, 2, 6, 7)]),
      H3TR3 = c(2, 2, 1, 1, 2, 6, 1), H3TR8 = c(1, 1, 0, 1, 1, 1, 8)
    ),
    DS0022 = table(
      "wave_4", 1,
      BIO_SEX4 = c(1, 2, 2, 1, 2, 1, 2, 1), H4OD1M = c(3, 7, 9, 1, 1, 1, 1, 1),
      H4OD1Y = c(1980, 1978, 1981, rep(1979, 5)), IMONTH4 = 3, IYEAR4 = 2008,
      H4SE13 = c(0, 12, 996, 998, 97, 0, 1, 0), H4SE19 = c(7, 2, 0, 996, 998, 3, 1, 0),
      H4SE29 = c(1, 1, 0, 6, 8, 1, 1, 1), H4SE30 = c(0, 1, 1, 8, 6, 0, 1, 0),
      H4SE31 = c(1, 5, 2, 96, 98, 6, 3, 1)
    )[-7, ],
    DS0031 = table(
      "weights", 1,
      GSWGT134 = c(1250.5, 980.25, 3010.125, 77, 4100.75, 2000, 1500, NA),
      CLUSTER2 = c(101, 101, 102, 102, 103, 103, 104, 104)
    )
  )
}

# As ICPSR's `.rda` files: missing codes are NA, and labels carry their codes.
icpsr_labels <- function(table) {
  table[] <- Map(function(x, name) {
    if (name == "AID") return(factor(x))
    if (grepl("WGT|CLUSTER|YEAR|OD1Y|UNUSED", name)) return(x)
    if (name %in% c("H4SE13", "H4SE19")) return(replace(x, x > 995, NA))
    two_digits <- grepl("MONTH|GI1|OD1M|H1R[MF]1|PA12|NR45|H3SE13|H4SE31", name)
    x[x >= if (two_digits) 96 else 6] <- NA
    factor(ifelse(is.na(x), NA, sprintf("(%02d) (%d) Label", x, x)))
  }, table, names(table))
  table
}

write_add_health <- function(format, tables = invented_add_health(), env = parent.frame()) {
  folder <- withr::local_tempdir(.local_envir = env)
  for (name in names(tables)) {
    dir.create(file.path(folder, name))
    file <- file.path(folder, name, paste0("21600-", substring(name, 3), "-Data.", format))
    table <- tables[[name]]
    switch(format,
      dta = haven::write_dta(table, file),
      sav = {
        table[-1] <- lapply(table[-1], haven::labelled_spss, c(Refused = 6), na_values = 6:8)
        haven::write_sav(table, file)
      },
      rda = {
        table <- icpsr_labels(table)
        save(table, file = file)
      },
      utils::write.table(table, file, sep = "\t", na = " ", quote = FALSE, row.names = FALSE)
    )
  }
  folder
}

read_invented <- function(folder, ...) {
  suppressMessages(read_add_health(folder, ...))
}
