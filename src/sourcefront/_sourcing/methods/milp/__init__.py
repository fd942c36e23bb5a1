"""The whole robust model as one MILP, solved by HiGHS."""
