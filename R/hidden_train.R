#' Classes from known labels
#'
#' With `train`, [segment_image()] learns its classes from pixels whose labels are known: scribbles
#' on a photograph, or field samples on a map. Those pixels keep their labels.
#'
#' * **Classes.** Each is a mixture of up to five Gaussians, as its pixels allow, with covariances
#'   shrunk towards the pooled one. With `equal_vars` it is one Gaussian. The classes are fitted
#'   again to the labels found, twice.
#' * **Pairs.** Pixels interact with their eight neighbours, or six in a volume or on a hexagonal
#'   grid. With `contrast`, a pair has the weight `exp(-d^2 / 2)`, where `d` is the jump between its
#'   pixels in units of the image's usual one. Labels are found by cuts, unless `method` is given.
#' * **Strength.** Under independent noise it is chosen as in [smooth_labels()]. Where neighbours
#'   vary together within a class, as in a photograph, their evidence is counted many times over.
#'   So the strength grows with the distance over which they do, unless it then shrinks a class to
#'   its known pixels.
#' * **Nearness.** In such an image a pixel also leans to the class whose known pixels are nearest,
#'   along paths that pay for crossing edges. So mark each object that looks like its background.
#'   Given 16 or more separate marks, nearness counts only as far as half of them predict the rest.
#'   [predict.hmrfout()] does the same if its `train` marks every class, and otherwise goes by
#'   values and edges alone.
#'
#' A `trend` is fitted along with the classes. A `bias` is found first, without the known labels,
#' and divided out.
#'
#' Whole numbers in `train` are the labels in `Z_pred`. Names are numbered from 0, and
#' `levels(fit$Z_pred)` gives them back. `par` has a row for each class, with the mean and the
#' standard deviation of the pixels that it was given. The element `trained` holds what was learnt.
#'
#' After cuts, each pixel's probabilities are those given its neighbours' labels. They show where an
#' outline is in doubt, but not whether a whole region is.
#' @name trained_classes
#' @examples
#' train <- matrix(NA, nrow(brain_phantom), ncol(brain_phantom))
#' marked <- seq(1, length(train), by = 97)
#' train[marked] <- ifelse(brain_phantom[marked] > median(brain_phantom, TRUE), "bright", "dark")
#' fit <- segment_image(brain_phantom, train = train)
#' tidy(fit)
#' autoplot(fit)
NULL
