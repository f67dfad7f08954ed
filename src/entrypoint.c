// R calls this on loading the library. Calling into Rust also makes the linker keep the archive.

#include <R_ext/Rdynload.h>

void R_init_mixedsurvey_extendr(DllInfo *dll);

void R_init_mixedsurvey(DllInfo *dll) {
    R_init_mixedsurvey_extendr(dll);
}
