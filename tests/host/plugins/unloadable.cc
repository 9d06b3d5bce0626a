// Libraries that the host must skip, each for its own reason.
#if defined(OTHER_VERSION)
extern "C" int kinshape_interface_version() { return 999; }
#elif defined(MISSING_SYMBOL) || defined(MISSING_LIBRARY)
extern "C" int DefinedElsewhere();
extern "C" int kinshape_interface_version() { return DefinedElsewhere(); }
#elif defined(NO_ENTRY)
extern "C" int Unrelated() { return 0; }
#else
extern "C" int DefinedElsewhere() { return 1; }
#endif
