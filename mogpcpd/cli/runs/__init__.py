"""Running a job on a file, a stream or a cohort."""
