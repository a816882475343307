"""The ablation's logs, which the leaderboard draws too."""

from ..datasets.histories import draw_log as draw_log
