"""From the labels of states to ids, stays and events: for fits, updates and any other tracker."""
