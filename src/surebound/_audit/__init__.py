"""`audit`. It comes after the planners because it can play them: plan, test, assess, top up."""
