# The rules live with the package (workflow/ in its repository), so that they always match the installed solver.
from iaobdm.pipeline.study import workflow_file


include: workflow_file()


rule all:
    default_target: True
    input:
        everything(),
