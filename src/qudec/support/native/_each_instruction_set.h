/* Includes the file that STEPS_HEADER names once for each instruction set; see _registers.h. */
#define INSTRUCTION_SET 0
#include STEPS_HEADER
#if defined(__x86_64__)
#define INSTRUCTION_SET 1
#include STEPS_HEADER
#define INSTRUCTION_SET 2
#include STEPS_HEADER
#endif
#undef STEPS_HEADER
