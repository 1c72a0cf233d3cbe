# Like `local`, but a study of formulas that is quicker than Ray's start runs in this process.
mode: auto
