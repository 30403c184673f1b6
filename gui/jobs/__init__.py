"""Work that the window hands to other processes. No Qt here, and all results can be pickled."""
