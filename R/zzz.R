# This file is read last, when every function exists.
guard_public_functions(topenv())
