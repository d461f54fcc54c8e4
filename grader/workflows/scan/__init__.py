"""Reading scanned answer sheets into a folder that `grade` takes."""
