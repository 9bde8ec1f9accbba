/* Stands in for libFuzzer: plays each file that it is given through a target, once. */
#include <stdint.h>
#include <stdio.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t length);

int main(int argc, char **argv)
{
    static uint8_t input[UINT16_MAX];
    for (int i = 1; i < argc; i++) {
        FILE *file = fopen(argv[i], "rb");
        if (!file) {
            perror(argv[i]);
            return 1;
        }
        size_t length = fread(input, 1, sizeof input, file);
        (void)fclose(file);
        LLVMFuzzerTestOneInput(input, length);
    }
    return argc < 2;
}
