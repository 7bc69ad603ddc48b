# Values that R holds in ways that mislead: 64-bit integers, text in any encoding, and blank cells.

#' `x` any object, of which only an atomic one changes; `name` character(1).
#' @noRd
plain_values <- function(x, name) {
  if (inherits(x, "integer64")) {
    return(wide_integers(x, name))
  }
  if (is.factor(x)) {
    tidy <- plain_values(levels(x), name)
    if (identical(tidy, levels(x))) {
      return(x)
    }
    levels <- unique(tidy[!is.na(tidy)])
    return(`attr<-`(`attributes<-`(match(tidy, levels)[x], attributes(x)), "levels", levels))
  }
  if (!is.character(x) || is.object(x)) {
    return(x)
  }
  given <- unique(as.vector(x))
  tidy <- given
  unreadable <- !validEnc(given) | Encoding(given) == "bytes"
  tidy[unreadable] <- as_utf8(given[unreadable])
  tidy <- trim_text(tidy)
  # Beside one other value, as in a sheet of ticks, a blank is a class.
  if (length(setdiff(tidy, c("", NA))) != 1L) tidy[tidy %in% ""] <- NA
  if (any(unreadable) || !identical(tidy, given)) x[] <- tidy[match(x, given)]
  x
}

#' Text in UTF-8, whatever the locale. What is not valid is taken for Latin-1
#' `text` character.
#' @noRd
as_utf8 <- function(text) {
  is_marked <- Encoding(text) == "latin1"
  is_other <- !is_marked & !validUTF8(text)
  native <- iconv(text[is_other], "", "UTF-8")
  text[is_other] <- ifelse(is.na(native), iconv(text[is_other], "latin1", "UTF-8"), native)
  text[is_marked] <- enc2utf8(text[is_marked])
  `Encoding<-`(text, "UTF-8")
}

#' Like `trimws()`, which recodes text that the locale cannot read
#' `text` character.
#' @noRd
trim_text <- function(text) {
  trimmed <- gsub("^[ \t\r\n]+|[ \t\r\n]+$", "", text, useBytes = TRUE)
  if (length(text) > 0L) Encoding(trimmed) <- Encoding(text)
  trimmed
}

#' The distinct values in rising order, text as in the C locale
#' `x` an atomic vector or array.
#' @noRd
sorted_values <- function(x) {
  values <- unique(as.vector(x))
  keys <- if (is.character(values)) as_utf8(values) else values
  values[order(keys, na.last = NA, method = "radix")]
}

#' Warn of classes that are one name typed in two ways. Short ones, such as Aa and aa, are codes.
#' `levels` an atomic vector, or NULL; `name` character(1).
#' @noRd
warn_of_spellings <- function(levels, name) {
  levels <- as_utf8(if (is.character(levels)) levels[nchar(levels, "bytes") > 3L] else character())
  keys <- vapply(sub("[.]$", "", levels), FUN.VALUE = "", function(text) {
    points <- utf8ToInt(text)
    points <- points - 0xfee0 * (points %in% 0xff01:0xff5e) # full-width letters
    # An accent may be part of its letter, or follow it.
    points[points %in% 0xc0:0x24f | c(points[-1L], 0) %in% 0x300:0x36f] <- 0xe9
    points <- points + 32 * (points %in% 65:90) # lower case, in any locale
    intToUtf8(points[!points %in% c(9:32, 0xa0, 0x200b, 0x300:0x36f)])
  })
  if (anyDuplicated(keys)) {
    caution(
      "`", name, "` has the classes ", list_values(levels[keys == keys[anyDuplicated(keys)]]),
      ", which differ only in case, accents or spacing. If they are one class, spell them alike."
    )
  }
}
