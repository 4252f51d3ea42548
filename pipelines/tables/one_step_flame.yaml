# The one-step flame, which needs no mechanism.
#   flamebrush tabulate pipelines/tables/one_step_flame.yaml --output one_step_flame
type: free_flame
chemistry: {model: one_step}
