#![no_main]

omarest_fuzz::target!(omarest_fuzz::values::check);
