"""Everything beyond the paper. Data flows one way: readings, fit, model, problem, plan, report."""
