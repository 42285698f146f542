api: object  # the capsule that batchprop.h imports
