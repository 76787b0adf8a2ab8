"""EMG layouts, filters, features, classifiers, profiles, recordings and scoring, without ROS."""
