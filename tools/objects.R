# Lists every C++ source in src/Makevars, since portable make has no wildcards.
objects <- sub("cpp$", "o", list.files("src", "[.]cpp$", recursive = TRUE))
objects <- paste0("\t", sort(objects, method = "radix"), c(rep(" \\", length(objects) - 1L), ""))
lines <- readLines("src/Makevars")
renewed <- c(lines[seq_len(grep("^OBJECTS", lines) - 1L)], "OBJECTS = \\", objects)
if (!identical(renewed, lines)) writeLines(renewed, "src/Makevars")
