"""Making what students are given: papers, forms, previews and question banks."""
