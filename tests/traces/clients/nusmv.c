/* Starts the NuSMV that the pynusmv wheel holds as a library. */
void NuSMVCore_init_data(void), NuSMVCore_init(void *hooks, int count), NuSMVCore_init_cmd_options(void);
_Bool NuSMVCore_main(int argc, char **argv, int *status);

int main(int argc, char **argv)
{
    int status = 0;
    NuSMVCore_init_data();
    NuSMVCore_init(0, 0);
    NuSMVCore_init_cmd_options();
    NuSMVCore_main(argc, argv, &status);
    return status;
}
