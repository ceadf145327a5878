//! A folder of output files, written aside and put in place as a whole.
