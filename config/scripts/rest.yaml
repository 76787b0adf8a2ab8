# A synthetic wearer who does nothing until cued or steered.
steps:
  - {seconds: 3600}
