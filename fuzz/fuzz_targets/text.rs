#![no_main]

omarest_fuzz::target!(omarest_fuzz::text::check);
