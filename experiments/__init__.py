"""The experiment harness. Its interface is the command ``sdcd-run`` and the files it writes."""
