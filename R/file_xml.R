# The little that descriptions and notes need of XML.

#' What the first group of a pattern matches in each string, or `NA`
#' `text` character or NULL; `pattern` character(1).
#' @noRd
first_match <- function(text, pattern) {
  text <- text %||% ""
  vapply(regmatches(text, regexec(pattern, text, perl = TRUE)), `[`, "", 2L)
}

#' The opening tags of one kind in some XML
#' `text`, `name` character(1).
#' @noRd
xml_tags <- function(text, name) {
  # By bytes, since counting characters from the start for each match takes quadratic time.
  found <- gregexpr(paste0("<(\\w+:)?", name, "\\b[^<]*>"), text, perl = TRUE, useBytes = TRUE)
  `Encoding<-`(regmatches(text, found)[[1L]], "UTF-8")
}

#' An attribute of each tag, or `NA`
#' `tags` character; `key`, `value` character(1), its name, and a pattern for it.
#' @noRd
xml_value <- function(tags, key, value = ".+?") {
  quoted <- paste0("\\s", key, "\\s*=\\s*(?|\"(?!\")(", value, ")\"|'(?!')(", value, ")')")
  first_match(tags, quoted)
}

xml_entities <- c(amp = "&", lt = "<", gt = ">", quot = "\"", apos = "'")

#' Text as it may stand between XML tags, and back
#' `text` character.
#' @noRd
xml_escaped <- function(text) {
  gsub(">", "&gt;", gsub("<", "&lt;", gsub("&", "&amp;", as_utf8(text))))
}

xml_unescaped <- function(text) {
  found <- gregexpr("&(amp|lt|gt|quot|apos|#[0-9]{1,7}|#x[0-9a-fA-F]{1,6});", text)
  regmatches(text, found) <- lapply(regmatches(text, found), function(escapes) {
    keys <- gsub("[&;]", "", escapes)
    numbers <- suppressWarnings(as.numeric(sub("#", "", sub("#x", "0x", keys))))
    ifelse(is.na(numbers), xml_entities[keys], intToUtf8(numbers, multiple = TRUE))
  })
  text
}
